"""`vmf-fading run`."""

from vmf_fading._pipeline.runner import add_arguments

__all__ = ["add_arguments"]

"""`vmf-fading schema`."""

import argparse

from vmf_fading._study.study_file import json_schema


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(_: argparse.Namespace) -> None:
    print(json_schema(), end="")

"""The help text of `vmf-fading run`. The arguments themselves go to Snakemake unparsed."""

import argparse

from vmf_fading._pipeline.runner import FULL_LOG


def add_arguments(parser: argparse.ArgumentParser) -> None:
    study_help = "default: ./config.yaml, or else the paper's"
    parser.add_argument("study", nargs="?", metavar="STUDY.yaml", help=study_help)
    parser.add_argument(FULL_LOG, action="store_true", help="Show all that Snakemake says")
    target = "a target (paper, arxiv, reference, verify or prune)"
    parser.add_argument("flags", nargs="...", help=f"{target}, or Snakemake's flags, such as -n")

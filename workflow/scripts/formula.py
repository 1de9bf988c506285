"""Evaluate the study's own formula over a grid."""

from pathlib import Path

from vmf_fading._common.files import save_array
from vmf_fading._equations import closed_form
from vmf_fading._simulation.default_lengths import default_lengths
from vmf_fading._values.grid import Formula
from vmf_fading._values.grid_values import evaluate_formula


def main(output: Path, formula: Formula) -> None:
    save_array(output, evaluate_formula(formula, closed_form, default_lengths))

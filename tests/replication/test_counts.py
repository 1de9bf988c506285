"""The counts that the report quotes, and the formula that the report advises."""

import numpy as np
import pytest

from vmf_fading._manuscript import numbers
from vmf_fading._manuscript.verdicts import read_verdicts
from vmf_fading._replication import printed, report
from vmf_fading._replication.claim import Claim
from vmf_fading._replication.equation_claims import CLAIMS


def test_the_report_counts_checks_apart_from_definitions(folder):
    chosen = [claim for claim in CLAIMS if claim.place in ("eq. 7", "eq. 13")]
    wrong = Claim("eq. 99", "One is two", "by subtraction", 0.5, lambda: 1.0)
    with pytest.warns(UserWarning, match="eq. 99"):
        report.write_verdicts(path := folder / "claims.csv", [*chosen, wrong])
    assert [row["verdict"] for row in read_verdicts(path)] == ["holds", "holds", "fails"]
    report.write_definitions(folder / "claims.tex", path, path, [], "a_b 1.0")
    counts = numbers.defined_in((folder / "claims.tex").read_text())
    kinds = ("checks", "definitions", "holds", "fails")
    assert [counts[f"count/{kind}"] for kind in kinds] == ["2", "1", "1", "1"]


@pytest.mark.parametrize("kappa", [0, 1e-8, 1e-3, 1, 1.999, 2, 30, 1e3, 1e12])
def test_the_spread_can_be_typed_as_the_report_prints_it(kappa):
    kappa = np.float64(kappa)
    if kappa < 2:
        fraction = 25
        for odd in range(23, 1, -2):
            fraction = odd + kappa**2 / fraction
        across, along = 1 / fraction, 1 - (kappa / fraction) ** 2 - 2 / fraction
    else:
        with np.errstate(over="ignore"):
            across = (1 / np.tanh(kappa) - 1 / kappa) / kappa
            along = 1 / kappa**2 - 1 / np.sinh(kappa) ** 2
    for beta in (0, 1):
        typed = np.sqrt(across * np.sin(beta) ** 2 + along * np.cos(beta) ** 2)
        assert typed == pytest.approx(float(printed.eq13_spread(kappa, beta)), rel=1e-13)

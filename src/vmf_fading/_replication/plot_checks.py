"""Checks of our own plots. They say nothing about the original paper."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

import vmf_fading as vf
from vmf_fading._replication import printed
from vmf_fading._replication.claim import (
    ROUNDING,
    Claim,
    Finding,
    exact,
    excess,
    relative_errors,
    worst,
)
from vmf_fading._replication.equation_claims import QUADRATURE

_PLAIN = {
    "kappa",
    "beta_deg",
    "level_db",
    "f_max_hz",
    "method",
    "quantity",
    "value",
    "unit",
    "note",
}
# The values that the original fixes, by our name for the figure: its number, and the parameter.
_FIXED = {
    "lcr_vmf_vs_beta": (2, "kappa", 10),
    "lcr_vmf_vs_kappa": (3, "beta_deg", 0),
    "afd_vmf_vs_kappa": (4, "beta_deg", 0),
}


def departures(tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    """Name each value that the original fixes and the study has changed."""
    for name, (number, parameter, value) in _FIXED.items():
        if name not in tables:  # the figure was renamed, so its place in the study identifies it
            name = next(iter(list(tables)[number - 1 :]), "")
        if name and set(tables[name].get(parameter, [0])) != {value}:
            fixed = f"κ = {value}" if parameter == "kappa" else f"β = {value}°"
            yield f"The original fixes {fixed} in its Fig. {number}, and ours departs from that."


def checks_of(tables: dict[str, pd.DataFrame], banded: Sequence[str]) -> Iterator[Claim]:
    """Yield the checks of our plots. `banded` names the figures that shade a span of β."""
    for name in banded:
        if set(tables[name]) <= _PLAIN and tables[name]["quantity"][0] == "lcr":
            how = "a 1° sweep against its table"
            claim = "The grey band holds every direction"
            yield Claim(name, claim, how, ROUNDING, partial(_band, tables[name]))
    if both := [t for t in tables.values() if {"closed_form", "quadrature"} <= set(t["method"])]:
        text, how = "Formula and integral agree in the plots", "both methods in our tables"
        yield Claim("all figures", text, how, QUADRATURE, partial(_agreement, both))


def _band(table: pd.DataFrame) -> Finding:
    """Check a band's values relative to its first row, so that the table's unit does not matter."""
    outside = []
    for _, rows in table.groupby(
        [name for name in ("kappa", "level_db", "f_max_hz") if name in table]
    ):
        first = rows.iloc[0]
        beta_deg = np.arange(rows["beta_deg"].min(), rows["beta_deg"].max() + 0.5)
        spread = vf.doppler_spread(first["kappa"], np.radians([first["beta_deg"], *beta_deg]))
        rate = first["value"] * spread[1:] / spread[0]
        outside += [excess(rate, rows["value"].max()), excess(rows["value"].min(), rate)]
    kappa = table["kappa"][0]
    above = vf.doppler_spread(0, 0) / vf.doppler_spread(kappa, np.pi / 2)
    detail = f"That is at κ = {kappa:g}. The isotropic LCR is {above:.2f} times the band's top."
    return Finding(np.max(outside), detail)


def _agreement(tables: Sequence[pd.DataFrame]) -> Finding:
    gaps = []
    for table in tables:
        formula, integral = (table[table["method"] == m] for m in ("closed_form", "quadrature"))
        both = formula.merge(integral, on=list(table)[: list(table).index("method")])
        # A value that passes through 0 has no relative error there.
        floor = 1e-3 * both["value_x"].abs().max() if (both["value_x"] <= 0).any() else 1e-30
        gaps.append(worst(both["value_y"], both["value_x"], floor) if len(both) else 0)
    kappa = np.array([1e-8, 1e8])
    w = 1 / np.tanh(kappa) - 1 / kappa
    typed = np.sqrt(np.abs(w / kappa + (1 - 3 * w / kappa - w**2)))
    low, high = 100 * relative_errors(typed, exact(printed.eq13_spread, kappa, 0))
    detail = (
        "Far outside them a stable form is needed: eq. 13 as printed, in double precision at "
        f"β = 0°, is {low:.0f} % off at κ = 1e-8 and {high:.0f} % off at κ = 1e8."
    )
    return Finding(np.max(gaps), detail)

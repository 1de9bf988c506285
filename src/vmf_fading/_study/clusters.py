"""Cluster rows, inline or from a table, reduced to what the model needs."""

import math
from decimal import Decimal
from typing import Annotated, Any, Self

import pydantic

from vmf_fading._study.catalogue import PARAMETERS
from vmf_fading._study.fields import Number, Strict, bounded
from vmf_fading._study.text import StudyError

_Spread = Annotated[Number, bounded(0, 180)]
_Elevation = Annotated[Number, bounded(-90, 90, "an angle from straight up is a zenith_deg")]
_Power = Annotated[Number, bounded(0, 1e300, "power is linear; for decibels name it power_db")]


class Cluster(Strict):
    """One cluster. With neither kappa nor spreads it is a discrete ray."""

    azimuth_deg: Annotated[Number, bounded(-360, 360)]
    elevation_deg: _Elevation | None = None
    zenith_deg: Annotated[Number, bounded(0, 180, "a signed angle is an elevation_deg")] | None = (
        None
    )
    power_db: Annotated[Number, bounded(-math.inf, 1000)] | None = None
    power: _Power | None = None
    kappa: Annotated[Number, bounded(0, math.inf, PARAMETERS["kappa"].mend)] | None = None
    azimuth_spread_deg: _Spread | None = None
    elevation_spread_deg: _Spread | None = None
    los: bool = False

    @pydantic.model_validator(mode="after")
    def _one_of_each(self) -> Self:
        given = self.model_fields_set
        for pair in (
            {"elevation_deg", "zenith_deg"},
            {"power", "power_db"},
            {"kappa", "azimuth_spread_deg"},
        ):
            if pair <= given:
                raise ValueError(f"{' and '.join(sorted(pair))} say the same thing; keep one")
        if not {"power", "power_db"} & given:
            raise ValueError("the power is missing; add power_db or power")
        if len({"azimuth_spread_deg", "elevation_spread_deg"} & given) == 1:
            raise ValueError("give both azimuth_spread_deg and elevation_spread_deg, or kappa")
        return self

    # Decimal arithmetic makes 207.3 and −152.7, or zenith 91.3 and elevation −1.3, one float.
    def azimuth(self) -> float:
        turns = (self.azimuth_deg > 180) - (self.azimuth_deg <= -180)
        return float(Decimal(repr(self.azimuth_deg)) - 360 * turns)

    def elevation(self) -> float:
        if self.zenith_deg is None:
            return self.elevation_deg or 0.0
        return float(90 - Decimal(repr(self.zenith_deg)))

    def decibels(self) -> Decimal:
        if self.power_db is not None:
            return Decimal(repr(self.power_db))
        return 10 * Decimal(repr(self.power)).log10()

    def concentration(self) -> float:
        """From RMS spreads, the κ of the round cluster with the same total angular variance."""
        if self.kappa is not None:
            return self.kappa
        across = math.radians(self.azimuth_spread_deg or 0)
        up = math.radians(self.elevation_spread_deg or 0)
        variance = (across * math.cos(math.radians(self.elevation()))) ** 2 + up**2
        return 2 / variance if variance else math.inf


def reduce_rows(rows: dict[str, Cluster], where: str) -> dict[str, Any]:
    """Columns of the diffuse clusters, and the line of sight if a row is one.

    The keys of `rows` say where each row stands, for messages.
    """
    direct = [place for place, row in rows.items() if row.los]
    if len(direct) > 1:
        raise StudyError(f"{where}: {direct[0]} and {direct[1]} both have los = 1; keep one")
    diffuse = [row for row in rows.values() if not row.los and row.decibels().is_finite()]
    if not diffuse:
        raise StudyError(f"{where}: has no scattered power; add a row with power and los = 0")

    strongest = max(row.decibels() for row in diffuse)
    powers = [10 ** (float(row.decibels() - strongest) / 10) for row in diffuse]
    total = math.fsum(powers)
    table: dict[str, Any] = {
        "share": [power / total for power in powers],
        "kappa": [row.concentration() for row in diffuse],
        "azimuth_deg": [row.azimuth() for row in diffuse],
        "elevation_deg": [row.elevation() for row in diffuse],
    }
    for place in direct:
        row, highest = rows[place], PARAMETERS["k_factor_db"].high
        k_factor_db = float(row.decibels() - strongest) - 10 * math.log10(total)
        if k_factor_db > highest:
            raise StudyError(
                f"{where}, {place}: the line of sight gives K = {k_factor_db:.4g} dB, "
                f"over the limit of {highest:g} dB; lower its power"
            )
        table |= {
            "k_factor_db": k_factor_db,
            "los_azimuth_deg": row.azimuth(),
            "los_elevation_deg": row.elevation(),
        }
    return table

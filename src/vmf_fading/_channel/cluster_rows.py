"""Clusters that are written out as rows, in a study or in Python."""

from typing import Annotated, Any, Self

import pydantic

from vmf_fading._channel.fields import (
    Number,
    Strict,
    bounded,
)
from vmf_fading._channel.path_list import RANGES


def _ranged(name: str) -> Any:
    return bounded(*RANGES[name])


class Cluster(Strict):
    """One cluster. With neither kappa nor spreads it is a discrete ray."""

    azimuth_deg: Annotated[Number, _ranged("azimuth")]
    elevation_deg: Annotated[Number, _ranged("elevation")] | None = None
    zenith_deg: Annotated[Number, _ranged("zenith")] | None = None
    power_db: Annotated[Number, _ranged("power_db")] | None = None
    power: Annotated[Number, _ranged("power")] | None = None
    kappa: Annotated[Number, _ranged("kappa")] | None = None
    azimuth_spread_deg: Annotated[Number, _ranged("azimuth_spread")] | None = None
    elevation_spread_deg: Annotated[Number, _ranged("elevation_spread")] | None = None
    los: bool = False
    delay_s: Annotated[Number, bounded(-1, 1)] | None = None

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

"""Clusters that need no reader: rows in a study or in Python, and the CDL tables."""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
import pydantic

from vmf_fading._common.errors import StudyError
from vmf_fading._model.clusters import ClusterTable
from vmf_fading._values.path_list import RANGES, PathList, reduce_paths
from vmf_fading._values.schema import Number, Strict, bounded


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
        pairs = ({"elevation_deg", "zenith_deg"}, {"power", "power_db"})
        for pair in (*pairs, {"kappa", "azimuth_spread_deg"}):
            if pair <= given:
                raise ValueError(f"{' and '.join(sorted(pair))} say the same thing; keep one")
        if not {"power", "power_db"} & given:
            raise ValueError("the power is missing; add power_db or power")
        if "elevation_spread_deg" in given and "azimuth_spread_deg" not in given:
            raise ValueError("give both azimuth_spread_deg and elevation_spread_deg, or kappa")
        return self


def table_of_rows(place: str, rows: Sequence[Cluster]) -> ClusterTable:
    records = [{k.removesuffix("_deg"): v for k, v in row.written().items()} for row in rows]
    names = dict.fromkeys(name for record in records for name in record)
    columns = {n: np.array([record.get(n, np.nan) for record in records], float) for n in names}
    direct, numbers = np.array([row.los for row in rows]), np.arange(1, len(rows) + 1)
    if direct.sum() > 1:
        first, second = numbers[direct][:2]
        raise StudyError(f"{place}: row {first} and row {second} both have los = 1; keep one")
    delay = columns.get("delay_s") if all(row.delay_s is not None for row in rows) else None
    return reduce_paths(PathList(place, numbers, columns, direct, delay, False), "marked")


def cdl_file(name: str) -> Path | None:
    """Find the file of CDL-A to CDL-E, however the name is spelt."""
    found = re.fullmatch(r"(?i)CDL[-_ ]?([A-E])", name)
    return Path(__file__).with_name("cdl") / f"CDL-{found[1].upper()}.csv" if found else None


@functools.cache
def cdl_table(path: Path, transmitter: bool) -> ClusterTable:
    rows = np.genfromtxt(path, delimiter=",", skip_header=1, names=True, encoding="utf-8")
    side = "D" if transmitter else "A"
    heads = {"azimuth": "AO", "zenith": "ZO", "azimuth_spread": "AS", "elevation_spread": "ZS"}
    columns = {name: rows[head + side] for name, head in heads.items()}
    columns["power_db"] = rows["power_db"]
    numbers, delay = np.arange(1, rows.size + 1), rows["normalized_delay"]
    paths = PathList(path.stem, numbers, columns, rows["los"] == 1, delay, True)
    return replace(reduce_paths(paths, "marked"), built_in=True)

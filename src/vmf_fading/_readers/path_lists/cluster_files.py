"""The clusters of a file or a DataFrame, as they are or fitted."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._readers.formats.choice import Wanted
from vmf_fading._readers.formats.columns import Columns
from vmf_fading._readers.formats.containers import read_columns
from vmf_fading._readers.formats.named_arrays import from_named
from vmf_fading._readers.path_lists import headers
from vmf_fading._readers.path_lists.cluster_table import Reading, read_clusters
from vmf_fading._readers.path_lists.fitting import TOLERANCE, fit_clusters
from vmf_fading._values.spread_checks import check_table


class ClusterRequest(NamedTuple):
    file: DataFile
    fit: int | None  # 0 for as many as it takes
    seed: int
    los: str | None
    transmitter: bool
    built_in: bool
    climbs_deg: tuple[float, float]  # the range of the motion, for which a fit must hold


def read_frame(place: str, frame: Any, transmitter: bool) -> Reading:
    columns = from_named(place, {str(key): np.asarray(frame[key]) for key in frame})
    return read_clusters(columns, DataFile(place), transmitter)


def read_cluster_file(request: ClusterRequest, recent: dict[Path, Columns]) -> Reading:
    """Read a file's clusters.

    `recent` holds the last file's columns, for the several curves that `where` asks of it.
    """
    file, transmitter = request.file, request.transmitter
    path = Path(file.path)
    table = recent.get(path)
    # The cached columns cannot be reused if they depend on the request, as for a chosen sheet.
    if not table or table.part or table.notes:
        recent.clear()
        table = recent[path] = read_columns(file, Wanted(headers.recognise, headers.is_azimuth))
    los = request.los or ("marked" if request.fit is None else "dominant")
    reading = read_clusters(table.where(file.where), file, transmitter, los)
    if request.fit is None:
        return replace(reading, table=replace(reading.table, built_in=request.built_in))

    source = reading.table
    check_table(f"{path}: ", source)
    fit = fit_clusters(source, request.fit, request.seed, request.climbs_deg)
    if not request.fit and fit.error > TOLERANCE:
        raise StudyError(
            f"{path}: no fit keeps the Doppler spread within {TOLERANCE:.0%} for this motion; "
            "remove `fit` to use the rays themselves, or give a number of clusters"
        )
    motion = "at the climb angles given" if any(request.climbs_deg) else "on level ground"
    note = (
        f"{path}: {fit.table.share.size} cluster(s) in place of {source.share.size:,} leave the "
        f"Doppler spread up to {fit.error:.1%} off {motion}, and {fit.climbing_error:.1%} in any "
        "direction"
    )
    if source.direct:
        note += f"; the direct path is kept apart, with K = {source.direct.k_factor_db:z.1f} dB"
    return Reading(fit.table, reading.summary, (note,))

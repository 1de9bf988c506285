"""From what `clusters` says to cluster tables: built in, inline, read from a file, or fitted."""

import math
import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from vmf_fading._channel.cluster_rows import Cluster
from vmf_fading._common.data_files import DataFile
from vmf_fading._common.errors import StudyError
from vmf_fading._data import headers
from vmf_fading._data.choice import Wanted
from vmf_fading._data.cluster_table import Reading, read_clusters
from vmf_fading._data.columns import Columns
from vmf_fading._data.containers import read_columns
from vmf_fading._model.clusters import ClusterTable
from vmf_fading._model.fitting import TOLERANCE, fit_clusters
from vmf_fading._sources.context import Context
from vmf_fading._sources.file_forms import ClusterFile, selections
from vmf_fading._sources.params import Tables
from vmf_fading._sources.store import Store

BUILT_IN = Path(__file__).parents[1] / "_channel/cdl"


def load_tables(name: str, source: Tables, context: Context) -> dict[str, ClusterTable]:
    """By the label that stands in the result table."""
    transmitter = name.startswith("tx_")
    if isinstance(source, Columns):
        reading = read_clusters(source, {}, transmitter)
        context.warnings += reading.warnings
        return {"inline": reading.table}
    if rows := [entry for entry in source if isinstance(entry, Cluster)]:
        return {"inline": read_clusters(_as_columns(name, rows), {}, transmitter).table}

    tables = {}
    for entry in (entry for entry in source if isinstance(entry, ClusterFile)):
        path = context.store.find(entry.file)
        built_in = re.fullmatch(r"(?i)CDL[-_ ]?([A-E])", entry.file) if not path.is_file() else None
        if built_in:
            path = BUILT_IN / f"CDL-{built_in[1].upper()}.csv"
        elif re.fullmatch(r"(?i)[CT]DL[-_ ]?\w", entry.file) and not path.exists():
            raise StudyError(f"{name}: {entry.file} is not built in; choose from CDL-A to CDL-E")
        context.data_files.append(path)
        for chosen, file in selections(entry, path):
            read = partial(_read, file, entry, transmitter, bool(built_in), context.store)
            request = (file, entry.fit, entry.seed, entry.los, transmitter)
            reading = context.store.remembered(path, request, read)
            context.warnings += reading.warnings
            context.notes += reading.notes
            if not built_in:
                context.accounts[reading.account] = path
            # The label is a cell of the result table, where a spreadsheet must not see a formula.
            parts = ["./" * entry.file.startswith(("=", "+", "-", "@")) + entry.file, chosen]
            parts += [f"{reading.table.share.size} fitted"] * (entry.fit is not None)
            parts += [f"los = {entry.los}"] * (entry.los is not None)
            if (label := ", ".join(filter(None, parts))) in tables:
                raise StudyError(f"{name}: {label} is listed twice; remove one, or use `series`")
            tables[label] = reading.table
    return tables


def _read(
    file: DataFile, entry: ClusterFile, transmitter: bool, built_in: bool, store: Store
) -> Reading:
    path = Path(file.path)
    table = store.recent.get(path)
    if not table or table.part or table.remarks:  # or else what is read depends on what is asked
        store.recent.clear()
        table = store.recent[path] = read_columns(
            file, Wanted(headers.recognise, headers.is_azimuth)
        )
    los = entry.los or ("marked" if entry.fit is None else "dominant")
    reading = read_clusters(table.where(file.where), file.columns, transmitter, los)
    if entry.fit is None:
        return replace(reading, table=replace(reading.table, built_in=built_in))

    fit, source = fit_clusters(reading.table, entry.fit, entry.seed), reading.table
    note = (
        f"{path}: {fit.table.share.size} cluster(s) in place of {source.share.size:,} leave the "
        f"Doppler spread up to {fit.error:.1%} off on level ground, and {fit.climbing_error:.1%} "
        "in any direction"
    )
    if source.direct:
        note += f"; the direct path is kept apart, with K = {source.direct.k_factor_db:z.1f} dB"
    warnings = reading.warnings
    if not entry.fit and fit.error > TOLERANCE:
        warnings += (f"{path}: no fit is within {TOLERANCE:.0%}; use the rays themselves",)
    return Reading(fit.table, warnings, reading.account, (note,))


def _as_columns(place: str, rows: list[Cluster]) -> Columns:
    records = []
    for row in rows:
        record = row.written()
        if not record.keys() & {"kappa", "azimuth_spread_deg"}:
            record["kappa"] = math.inf
        records.append(record if "zenith_deg" in record else {"elevation_deg": 0} | record)
    names = tuple(dict.fromkeys(name for record in records for name in record))
    values = (np.array([record.get(name, np.nan) for record in records], float) for name in names)
    return Columns(place, names, tuple(values), np.arange(1, len(rows) + 1))

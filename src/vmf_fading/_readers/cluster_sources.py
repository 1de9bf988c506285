"""Load the cluster tables that `clusters` names: inline rows, a CDL, a file or a DataFrame."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from vmf_fading._common import axes
from vmf_fading._common.errors import StudyError
from vmf_fading._common.parameters import TABLES, is_of_transmitter
from vmf_fading._common.spelling import key
from vmf_fading._model.clusters import ClusterTable
from vmf_fading._readers.context import Context
from vmf_fading._values.cluster_rows import Cluster, cdl_file, cdl_table, table_of_rows
from vmf_fading._values.file_forms import ClusterFile, selections
from vmf_fading._values.grid import ClusterTables

Climbs = tuple[float, float]  # the lowest and the highest angle, in degrees
LEVEL_GROUND = (0.0, 0.0)


def tables_of(params: Mapping[str, object], context: Context) -> ClusterTables:
    """Load a channel's cluster tables. They are part of the plan, so a change reruns its jobs."""
    given = (name for name in TABLES if name in params)
    return {name: load_tables(name, params[name], context, _climbs(params, name)) for name in given}


def _climbs(params: Mapping[str, object], table: str) -> Climbs:
    """Find the range of an end's climb angles. A formula may give any."""
    given = params.get(table.replace("clusters", "climb_deg"), LEVEL_GROUND)
    angles = axes.ends(given) if isinstance(given, tuple | axes.Range) else (-90, 90)
    return min(angles), max(angles)


def load_tables(
    name: str, source: Any, context: Context, climbs: Climbs = LEVEL_GROUND
) -> dict[str, ClusterTable]:
    """Load cluster tables, by the label that stands in the result table."""
    if not isinstance(source, list):
        from vmf_fading._readers.path_lists.cluster_files import read_frame  # loads the readers

        reading = read_frame(name, source, is_of_transmitter(name))
        return {"inline": reading.table}
    if not source:
        raise StudyError(f"{name}: the list is empty; give at least one entry")
    if isinstance(source[0], Cluster):
        return {"inline": table_of_rows(name, source)}
    tables = {}
    for label, table in (pair for entry in source for pair in _named(name, entry, context, climbs)):
        if label in tables:
            raise StudyError(f"{name}: {label} is listed twice; remove one, or use `series`")
        tables[label] = table
    return tables


def _named(
    name: str, entry: ClusterFile, context: Context, climbs: Climbs
) -> Iterator[tuple[str, ClusterTable]]:
    path = context.store.find(entry.file)
    built_in = None if path.is_file() else cdl_file(entry.file)
    if built_in and entry.written().keys() == {"file"}:
        yield entry.file, cdl_table(built_in, is_of_transmitter(name))
    elif not built_in and re.fullmatch(r"(?i)[CT]DL[-_ ]?\w", entry.file) and not path.exists():
        raise StudyError(f"{key(name)}: {entry.file} is not built in; choose from CDL-A to CDL-E")
    else:
        transmitter = is_of_transmitter(name)
        yield from _read(entry, built_in or path, transmitter, bool(built_in), context, climbs)


def _read(
    entry: ClusterFile,
    path: Path,
    transmitter: bool,
    built_in: bool,
    context: Context,
    climbs: Climbs,
) -> Iterator[tuple[str, ClusterTable]]:
    from vmf_fading._readers.path_lists.cluster_files import (  # the readers
        ClusterRequest,
        read_cluster_file,
    )

    context.data_files.append(path)
    for chosen, file in selections(entry, path):
        request = ClusterRequest(
            file, entry.fit, entry.seed, entry.los, transmitter, built_in, climbs
        )
        read = partial(read_cluster_file, request, context.store.recent)
        reading = context.store.remembered(path, request, read)
        context.notes += reading.notes
        if not built_in:
            context.summaries[reading.summary] = path
        # The label is a cell of the result table, where a spreadsheet must not see a formula.
        is_like_a_formula = entry.file.startswith(("=", "+", "-", "@"))
        parts = [f"./{entry.file}" if is_like_a_formula else entry.file, chosen]
        if entry.fit is not None:
            parts.append(f"{reading.table.share.size} fitted")
        if entry.los is not None:
            parts.append(f"los = {entry.los}")
        yield ", ".join(filter(None, parts)), reading.table

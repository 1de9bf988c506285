"""`vmf-fading fit`: fit a few clusters to a list of rays."""

import argparse
import math
from pathlib import Path

import numpy as np

from vmf_fading._cli import options
from vmf_fading._common.errors import StudyError
from vmf_fading._common.files import replacing
from vmf_fading._model.clusters import ClusterTable
from vmf_fading._readers.cluster_sources import load_tables
from vmf_fading._readers.context import Context
from vmf_fading._values.file_forms import ClusterFile
from vmf_fading._values.schema import validated


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="A list of paths")
    count_help = "default: the fewest, up to 20, that keep the Doppler spread within 2 %%"
    parser.add_argument("--count", dest="fit", default="auto", metavar="N", help=count_help)
    parser.add_argument("--seed", default=0, metavar="N", help="default 0")
    parser.add_argument("--tx", action="store_true", help="Fit the angles of departure")
    options.add_file_keys(parser, "columns", "where", "los")
    parser.add_argument("-o", "--output", required=True, type=Path, metavar="TABLE.csv")


def run(typed: argparse.Namespace) -> None:
    is_the_input = typed.output.resolve() == Path(typed.file).resolve()
    if typed.output.suffix.lower() != ".csv" or is_the_input:
        raise StudyError(f"{typed.output}: name a .csv file other than the list of paths")
    keys = {"file": typed.file, "seed": typed.seed, **options.file_keys(typed)}
    context, name = Context(), "tx_clusters" if typed.tx else "clusters"
    (table,) = load_tables(name, [validated(ClusterFile, keys, "")], context).values()
    options.show_notes(context.summaries)
    with replacing(typed.output) as scratch:
        scratch.write_text(_as_csv(table), encoding="utf-8")
    print(*context.notes, f"Wrote {typed.output}.", sep="\n")


def _as_csv(table: ClusterTable) -> str:
    """Format clusters as CSV, with powers relative to all the diffuse power."""
    with np.errstate(divide="ignore"):
        columns = table.azimuth_deg, table.elevation_deg, 10 * np.log10(table.share), table.kappa
    rows = [(*row, 0) for row in zip(*columns, strict=True)]
    if direct := table.direct:
        rows.insert(0, (direct.azimuth_deg, direct.elevation_deg, direct.k_factor_db, math.inf, 1))
    lines = ["{:.4f},{:.4f},{:.4f},{:.6g},{}\n".format(*row) for row in rows]
    return "".join(["azimuth_deg,elevation_deg,power_db,kappa,los\n", *lines])

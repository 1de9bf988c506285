"""One entry of `figures`, checked as a whole and split by the stage that needs each part."""

import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from vmf_fading._study import axes, limits, physics
from vmf_fading._study.catalogue import LINK, QUANTITIES
from vmf_fading._study.grid import applicable, plan_grid, unit
from vmf_fading._study.schema import FigureEntry, Look, StudyFile, given
from vmf_fading._study.text import StudyError

_SLOWEST_SAMPLES_A_MINUTE = 100_000_000  # about a tenth of a current core's rate


@dataclass(frozen=True)
class Figure:
    """Plain data. A job is given only the fields that it uses, and reruns only when they change."""

    grid: dict[str, Any]
    unit: str
    methods: list[str]
    simulation: dict[str, int]  # seed, samples, paths
    traces: int
    shards: list[str]  # such as "0-31", the traces of one job
    shard_minutes: int  # to ask of a cluster
    look: dict[str, Any]

    def caption(self) -> str:
        """In plain text, with the parameters that are held fixed."""
        against = [self.look[key] for key in ("x", "heatmap") if self.look[key]]
        fixed = "".join(
            f", {name} = {axes.ends(axis)[0]:g}"
            for name, axis in self.grid["axes"].items()
            if axes.size(axis) == 1
        )
        return (
            f"{QUANTITIES[self.grid['quantity']].meaning} (unit: {self.unit}) against "
            f"{' and '.join(against)}{fixed}. Methods: {', '.join(self.methods)}."
        )


def plan_figure(entry: FigureEntry, study: StudyFile, folder: Path) -> Figure:
    params = applicable(entry.y, given(study.defaults)) | given(entry.params)
    grid = plan_grid(entry.y, params, folder)
    _check_rows(grid, entry)
    look = _plan_look(entry, grid)
    look["band"] = _add_band(given(entry.band), grid, entry)
    points = _check_rows(grid, entry)
    curves = points // axes.size(grid["axes"][look["x"]])
    if band := look["band"]:
        curves = curves // axes.size(grid["axes"][band["name"]]) * len(band["drawn"])
    if entry.labels is not None and len(entry.labels) != curves:
        raise StudyError(
            f"labels has {len(entry.labels)} entries; give one for each of {curves} curves"
        )

    settings = study.simulation.model_dump() | given(entry.simulation)
    shards: list[str] = []
    minutes = 0
    if "simulation" in entry.methods:
        shards, minutes = _plan_shards(grid, points, settings)
    elif given(entry.simulation):
        raise StudyError("simulation has no effect; add simulation to methods, or remove it")
    simulation = {key: settings[key] for key in ("seed", "samples", "paths")}
    return Figure(
        grid, unit(grid), [*entry.methods], simulation, settings["traces"], shards, minutes, look
    )


def _check_rows(grid: dict[str, Any], entry: FigureEntry) -> int:
    sizes = {name: len(tables) for name, tables in grid["tables"].items()}
    sizes |= {name: axes.size(axis) for name, axis in grid["axes"].items()}
    points = math.prod(sizes.values())
    if points * len(entry.methods) > limits.FIGURE_ROWS:
        raise StudyError(
            f"{points:,} grid points by {len(entry.methods)} method(s) are over the limit of "
            f"{limits.FIGURE_ROWS:,} rows; use fewer values of {max(sizes, key=sizes.__getitem__)}"
        )
    return points


def _plan_look(entry: FigureEntry, grid: dict[str, Any]) -> dict[str, Any]:
    look = {key: getattr(entry, key) for key in Look.model_fields}
    look["physical"] = physics.is_physical(grid["axes"])
    for key in ("x", "heatmap"):
        if not (name := look[key]):
            continue
        name = look[key] = name.removeprefix("tx_") if name.removeprefix("tx_") in LINK else name
        if name not in grid["axes"]:
            raise StudyError(
                f"{key}: {name} is not a parameter of this figure; "
                f"give its values in params, or choose from {', '.join(grid['axes'])}"
            )
        scale = "log" if axes.is_log(grid["axes"][name]) else "linear"
        look[f"{key}_scale"] = look.get(f"{key}_scale") or scale
    look["y_scale"] = entry.y_scale or QUANTITIES[entry.y].scale
    for key in "xy":
        if look[f"{key}_scale"] == "log" and (look[f"{key}_limits"] or [1])[0] <= 0:
            raise StudyError(
                f"{key}_limits must be above 0 on a log axis; or set {key}_scale: linear"
            )
    if look["x_scale"] == "log" and max(axes.ends(grid["axes"][look["x"]])) <= 0:
        raise StudyError(f"x_scale: log can show no value of {look['x']}; use linear")

    if entry.heatmap:
        varied = {name for name, axis in grid["axes"].items() if axes.size(axis) > 1}
        varied |= {name for name, tables in grid["tables"].items() if len(tables) > 1}
        if len(varied) != 2 or varied != {look["x"], look["heatmap"]}:
            raise StudyError(
                "a heat map varies two different parameters, x and heatmap, but this varies "
                f"{', '.join(sorted(varied)) or 'none'}; "
                "give those two a range and the rest one value"
            )
        if entry.labels or given(entry.band):
            raise StudyError("a heat map has no curves; remove labels and band")
    return look


def _add_band(band: dict[str, Any], grid: dict[str, Any], entry: FigureEntry) -> Any:
    """Put the band's values in the grid, because a figure is drawn from its table alone."""
    if not band:
        return None
    (name, axis), *more = band.items()
    if more or name == entry.x or name not in grid["axes"]:
        raise StudyError("band takes one numeric parameter of the figure, other than x; name one")
    _check_rows(grid | {"axes": grid["axes"] | {name: axis}}, entry)
    drawn = axes.expand(grid["axes"][name]).tolist()
    covered = axes.expand(axis).tolist()
    grid["axes"][name] = list(dict.fromkeys(drawn + covered))
    if entry.y == "doppler_pdf":
        physics.check_density_exists(grid["tables"] | grid["axes"])
    return {"name": name, "drawn": drawn, "span": [min(drawn + covered), max(drawn + covered)]}


def _plan_shards(
    grid: dict[str, Any], points: int, settings: dict[str, int]
) -> tuple[list[str], int]:
    """Shards count from trace 0 in fixed steps, so more traces leave the finished ones valid."""
    if not QUANTITIES[grid["quantity"]].simulated:
        served = ", ".join(name for name, entry in QUANTITIES.items() if entry.simulated)
        raise StudyError(f"methods: simulation estimates only {served}; remove it")
    traces, step = settings["traces"], settings["traces_per_shard"]
    channels = points // axes.size(grid["axes"].get(grid["argument"], [0]))
    # A path costs about as much as ten samples.
    cost = 10 * settings["paths"] + (settings["samples"] if grid["argument"] else 0)
    for work, limit, what, mend in (
        (channels * traces * cost, limits.SAMPLES, "samples", "lower traces, samples or the grid"),
        (points * traces, limits.OBSERVATIONS, "points × traces", "lower traces or the grid"),
        (math.ceil(traces / step), limits.SHARDS, "shards", "raise traces_per_shard"),
    ):
        if work > limit:
            raise StudyError(
                f"simulation: {work:.3g} {what} are over the limit of {limit:g}; {mend}"
            )
    shards = [f"{first}-{min(first + step, traces) - 1}" for first in range(0, traces, step)]
    return shards, 5 + channels * min(step, traces) * cost // _SLOWEST_SAMPLES_A_MINUTE

"""From a quantity and its parameters to the checked grid that a job computes."""

from pathlib import Path
from typing import Any

from vmf_fading._study import physics
from vmf_fading._study.catalogue import (
    ARGUMENTS,
    DEFAULT_ARGUMENTS,
    PARAMETERS,
    QUANTITIES,
    TABLES,
)
from vmf_fading._study.cluster_table import read_cluster_table
from vmf_fading._study.clusters import reduce_rows
from vmf_fading._study.text import StudyError


def applicable(quantity: str, params: dict[str, Any]) -> dict[str, Any]:
    """Without the arguments of other quantities, as `level_db` is for a Doppler spread."""
    own = QUANTITIES[quantity].argument or ()
    return {name: value for name, value in params.items() if name not in ARGUMENTS or name in own}


def plan_grid(quantity: str, given: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Plain data: `quantity`, `tables` by parameter and label, `axes` by parameter, `argument`.

    Tables are read here and travel inside the grid, so a job reruns when their numbers change.
    """
    params = dict(given)
    for name in sorted(params.keys() - applicable(quantity, params).keys()):
        raise StudyError(f"{name} has no effect on {quantity}; remove it")
    for name in params.keys() & set(TABLES):
        params[name] = _tables(name, params[name], folder)
    physics.merge_link_parameters(params)
    physics.check_channel(params)
    if quantity == "doppler_pdf":
        physics.check_density_exists(params)

    argument = None
    if spellings := QUANTITIES[quantity].argument:
        physical = physics.is_physical(params)
        argument, other = spellings[physical], spellings[not physical]
        if other != argument and other in params:
            state = "has" if physical else "has no"
            raise StudyError(f"the channel {state} f_max_hz or speed; use {argument}, not {other}")
        if argument in DEFAULT_ARGUMENTS:
            params.setdefault(argument, [DEFAULT_ARGUMENTS[argument]])
        if argument not in params:
            raise StudyError(f"{quantity} is a function of {argument}; add it")
    return {
        "quantity": quantity,
        "tables": {name: params[name] for name in TABLES if name in params},
        "axes": {name: params[name] for name in PARAMETERS if name in params},
        "argument": argument,
    }


def unit(grid: dict[str, Any]) -> str:
    return QUANTITIES[grid["quantity"]].unit[physics.is_physical(grid["axes"])]


def grid_warnings(grid: dict[str, Any]) -> list[str]:
    """Only statistics of the envelope rest on its distribution."""
    if grid["argument"] != "level_db":
        return []
    return physics.model_warnings(grid["tables"] | grid["axes"])


def _tables(name: str, source: str | list[Any], folder: Path) -> dict[str, dict[str, Any]]:
    entries: list[Any] = [source] if isinstance(source, str) else source
    if not isinstance(entries[0], str):
        rows = {f"row {number}": row for number, row in enumerate(entries, 1)}
        return {"inline": reduce_rows(rows, name)}
    return {
        # The label is a cell of the result table, where a spreadsheet must not see a formula.
        ("./" + path if path.startswith(("=", "+", "-", "@")) else path): read_cluster_table(
            beside(folder, path), transmitter=name.startswith("tx_")
        )
        for path in entries
    }


def beside(folder: Path, path: str) -> Path:
    """A path as a study gives it: relative to the study, or to ~, with either kind of slash."""
    path = path.replace("\\", "/")
    return Path.home() / path[2:] if path.startswith("~/") else folder / path

"""Find and check the names that a study defines: its variables and its quantities."""

import difflib
import re
from collections.abc import Iterator, Mapping

from vmf_fading._common import units
from vmf_fading._common.errors import StudyError, brief, suggestion
from vmf_fading._common.parameters import COLUMNS, PARAMETERS, parameter
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._study.table_plan import RESULT_COLUMNS
from vmf_fading._values.computed import in_order_of_use
from vmf_fading._values.derived_names import DERIVATIONS, spelt_out
from vmf_fading._values.expression import CONSTANTS, in_plain_signs, parsed
from vmf_fading._values.grid import Grid
from vmf_fading._values.params import Written
from vmf_fading._values.schema import OwnNames
from vmf_fading._values.user_quantities import names_in

_RESERVED = {"name", "series", "method", *RESULT_COLUMNS, *QUANTITIES, *CONSTANTS}
_NAME = re.compile(r"(?<![\w.])[^\W\d_]\w*(?!\w| *\()")
# A variable that is at least this similar to a parameter gets a warning. `kapa` does, and
# `uav_elevation_deg` does not.
_LIKE_A_PARAMETER = 0.86


def own_names(content: Mapping[str, object]) -> OwnNames:
    """Find the names in a study that is not yet validated. A variable must be in a formula."""
    used, entries = set(_names_in_use(content)), content.get("quantities")
    quantities = set(entries) if isinstance(entries, Mapping) else set()
    reserved = _RESERVED | quantities
    return OwnNames(used - reserved - {*COLUMNS}, quantities, used & reserved, is_study=True)


def _names_in_use(content: object) -> Iterator[str]:
    if isinstance(content, list):
        for entry in content:
            yield from _names_in_use(entry)
    elif isinstance(content, Mapping):
        for key, value in content.items():
            # A key without a value may be the rest of a formula, which YAML has cut at a comma.
            if key in ("formula", "same_as") or value is None:
                yield from _NAME.findall(in_plain_signs(str(key if value is None else value)))
            elif isinstance(value, Mapping) and value.keys() & {"formula", "same_as"}:
                yield from [key, *_names_in_use(value)]  # a computed variable may serve as x alone
            else:
                yield from _names_in_use(value)


def check_quantities(formulas: Mapping[str, str]) -> None:
    for name, formula in formulas.items():
        if not _NAME.fullmatch(name) or name in (*_RESERVED, *COLUMNS):
            raise StudyError(f"{brief(name)} is taken, or is no name; rename it, as in non_fade")
        if "envelope_db" in parsed(formula).names:
            raise StudyError(f"{name}: envelope_db is one trace, and has no formula; remove it")
    in_order_of_use(formulas)


def check_names(grid: Grid, has_cluster: bool = True) -> None:
    """Refuse a formula that has a name without a value on this grid."""
    assert grid.definition
    known = {*grid.free_numbers, *grid.sweep.formulas.texts}
    known |= {used.name for used in grid.definition.uses}
    known = known | QUANTITIES.keys() - {"envelope_db"} if has_cluster else known - {"kappa"}
    for name in sorted(names_in(grid.definition) - known):
        if name in QUANTITIES and not has_cluster:
            raise StudyError(f"formula: {name} needs a channel; add kappa or clusters to `params`")
        if name in PARAMETERS:
            raise StudyError(f"formula: {name} has no value here; add it to `params`")
        derived = (d.name for d in DERIVATIONS if spelt_out(d.name, known) != d.name)
        hint = suggestion(name, sorted({*known, *derived, *CONSTANTS}))
        raise StudyError(f"formula: {name} is not known; add it to `params`, or else {hint}")


def likely_slips(params: Written) -> Iterator[str]:
    """Warn of a variable that may be a misspelt parameter."""
    for name in params:
        if name not in COLUMNS:
            near = difflib.get_close_matches(name.lower(), PARAMETERS, 1, _LIKE_A_PARAMETER)
            stem = name.lower().rpartition("_")[0] if parameter(name).unit else name.lower()
            near += [other for other in PARAMETERS if other.rpartition("_")[0] == stem]
            if unit := units.unit_named(parameter(name).unit):  # it must suit the parameter's
                unset = (other for other in near if other not in params)
                near = [other for other in unset if units.factor(unit, parameter(other).unit)]
            if near:
                yield f"{name} is a variable, and sets no parameter; did you mean {near[0]}?"

"""Recognise the columns of a path list, however their headers are spelled."""

import functools
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from vmf_fading._common import units
from vmf_fading._common.errors import StudyError
from vmf_fading._common.spelling import quoted, setting
from vmf_fading._readers.formats.cells import split_camel_case, words_of
from vmf_fading._readers.formats.columns import Columns

ANGLES = ("azimuth", "elevation", "zenith", "azimuth_spread", "elevation_spread")
# The names that `columns` takes.
NAMES = (
    *(f"{angle}_{unit}" for angle in ANGLES for unit in ("deg", "rad")),
    *("power_db", "power", "amplitude", "path_loss_db", "kappa", "los"),
    *("delay_s", "delay_us", "delay_ns"),
)
# The columns of one group give the same quantity in different forms.
GROUPS = {"zenith": "elevation"} | dict.fromkeys(("power_db", "amplitude", "path_loss_db"), "power")

# A header is reduced to its key words, which must equal one of these sets.
_SPELLINGS = {
    "azimuth": "azimuth, az, azim, phi, φ",
    "elevation": "elevation, el, elev",
    "zenith": "zenith",
    "power": "power, pwr, gain",
    "kappa": "kappa, κ, concentration, concentration kappa",
    "azimuth_spread": "azimuth spread, az spread",
    "elevation_spread": "elevation spread, el spread, zenith spread",
    "los": "los, line sight",
}
# Less certain spellings. They are used only if no spelling above matches for the group.
_SECOND_SPELLINGS = {
    "azimuth": "azimuths, phis",
    "elevation": "elevations",
    "zenith": "theta, θ, zen, inclination",
    "power": "powers, gains, p, pr, prx",
    "amplitude": "amplitude, amp, magnitude",
    "path_loss_db": "loss, pathloss, pl",
    "delay": "delay, delays, tau, τ, toa, propagation delay, time delay, excess delay, time",
    "los": "pas, fading distribution, specular, direct, islos",
    "valid": "valid",
}
# The column names of Sionna RT and MATLAB, whose units are fixed: our name, the link's end, the
# unit.
_TOOLS = {
    "phi_r": ("azimuth", "a", "rad"),
    "theta_r": ("zenith", "a", "rad"),
    "phi_t": ("azimuth", "d", "rad"),
    "theta_t": ("zenith", "d", "rad"),
    "a": ("amplitude", "", ""),
    "averagepathgains": ("power_db", "", ""),
    "angleofarrival_1": ("azimuth", "a", "deg"),
    "angleofarrival_2": ("elevation", "a", "deg"),
    "angleofdeparture_1": ("azimuth", "d", "deg"),
    "angleofdeparture_2": ("elevation", "d", "deg"),
}
# An abbreviation gives the side of the link by its last letter: arrival or departure.
_ABBREVIATIONS = {
    **dict.fromkeys(("ao", "aao"), "azimuth"),
    **dict.fromkeys(("eo", "eao"), "elevation"),
    "zo": "zenith",
    **dict.fromkeys(("as", "cas"), "azimuth spread"),
    "es": "elevation spread",
    **dict.fromkeys(("zs", "czs"), "zenith spread"),
}
# How a header's unit goes into a Column. A unit of time goes by its name.
_UNIT_NAMES = {"dB": "db", "dBm": "db", "rad": "rad", "°": "deg"}
_LOS_CELL = re.compile(
    r"(?i)(los|line.of.sight|direct)[ _]?(path|ray|cluster|component|tap|\(.*\))?|specular ?\(los.*"
)
_NLOS_CELL = re.compile(r"(?i)(subclustered)?n-?los.*|non.line.of.sight")
_SHAPES = {"kappa", "azimuth_spread", "elevation_spread"}
_FILLER = re.compile(
    "lin|linear|in|of|is|c|angle|angular|cluster|path|ray|mean|rms"
    "|received|relative|normali[sz]ed|flag"
)
_SIDES = {"arrival": "a", "rx": "a", "departure": "d", "tx": "d"}
_LIKE_A_SHAPE = re.compile(r"\b[kc]ap+a|kapp|concentr|^(?!.*(delay|doppler)).*spre?a?d")
# Unknown headers that would probably change the result.
_LIKE_AN_ELEVATION = re.compile(r"el[ei]v|zen|\bel\b|theta|tilt|polar\b|^[ez]o[ad]")
_LIKE_A_LOS = re.compile(r"\bn?los\b|sight")
_LIKE_A_RICE_FACTOR = re.compile("k ?factor|rice|rician")


class Column(NamedTuple):
    position: int
    name: str  # without its unit, but for power_db and path_loss_db
    side: str = ""  # "a" for arrival, "d" for departure, "" if the header does not say
    unit: str = ""  # "" if the header does not say
    rank: int = 1  # 0 if the user has named it, 2 for a second spelling

    @property
    def group(self) -> str:
        return GROUPS.get(self.name, self.name)


def recognise(header: str, position: int = 0) -> Column | None:
    column = _recognised(header[:200])
    return column and column._replace(position=position)


# The search for the header row calls this for every cell.
@functools.lru_cache(maxsize=4096)
def _recognised(header: str) -> Column | None:
    if tool := _TOOLS.get(header.strip().lower()):
        return Column(0, *tool, rank=2)
    for rank, spellings in ((1, _SPELLINGS), (2, _SECOND_SPELLINGS), (2, _SPELLINGS)):
        for text in (header, split_camel_case(header)):
            words, stated, side = _key_words(text, rank)
            for name, choices in spellings.items():
                if not words or words not in _word_sets(choices):
                    continue
                if words == {"time"} and side != "a":  # only a time of arrival is a delay
                    continue
                if words <= {"p", "pr", "prx"} and "db" not in stated:
                    continue
                name = "power_db" if name in ("power", "amplitude") and "db" in stated else name
                unit = "normalised" if name == "delay" and "normali" in text.lower() else ""
                return Column(0, name, side, unit or max(stated - {"db"}, default=""), rank)
    return None


@functools.cache
def _word_sets(choices: str) -> list[set[str]]:
    return [set(choice.split()) for choice in choices.split(",")]


def _key_words(text: str, rank: int) -> tuple[set[str], set[str], str]:
    """Split a header into its key words, its units and its side of the link."""
    words, stated = set[str](), {"deg" for sign in "°º" if sign in text}
    for word in words_of(text):
        unit = units.unit_named(word)
        if unit and unit.name in _UNIT_NAMES:
            stated.add(_UNIT_NAMES[unit.name])
        elif unit and unit.base == "s" and unit.size <= 1 and rank == 2:
            stated.add(unit.name)
        elif not (_FILLER.fullmatch(word) or (unit and unit.base == "W")):
            words.add(word)
    if rank == 2:
        words -= {"angles", "average", "avg"}
    side = "".join({_SIDES[word] for word in words & _SIDES.keys()})
    words -= _SIDES.keys()
    for word in sorted(words):
        if word[-1] in "ad" and word[:-1] in _ABBREVIATIONS:
            # "Elevation AoA" is an elevation: beside another word, AoA only gives the side.
            side = word[-1]
            words = words - {word} or set(_ABBREVIATIONS[word[:-1]].split())
    return words, stated, side


def is_azimuth(header: str, _: object = None) -> bool:
    column = recognise(header) or recognise(f"{header}_1")
    return bool(column and column.name == "azimuth")


def says_los(cell: object) -> bool:
    return bool(_LOS_CELL.fullmatch(str(cell).strip()))


def _los_by_cells(table: Columns, unknown: list[int]) -> list[Column]:
    """Find a column whose cells say LOS. It marks the line of sight, whatever its header."""
    for position in (i for i in unknown if table.values[i].dtype == object):
        cells = table.values[position]
        texts = {cell for cell in set(cells) if not _NLOS_CELL.fullmatch(str(cell).strip())}
        named = [cell for cell in texts if re.search(r"(?i)\blos\b|line.of.sight", str(cell))]
        direct = [cell for cell in texts if says_los(cell)]
        count = int(np.isin(cells, np.array(direct or named, dtype=object)).sum())
        if (direct and count == 1 < cells.size) or not (count or cells[0] in texts):
            return [Column(position, "los", rank=2)]
        if 0 < count < cells.size:  # in every row, the word describes the link and not a path
            problem = f"{table.name_of(position)} says {(direct or named)[0]!r} in {count} row(s)"
            raise _unsure_of_los(table, problem)
    return []


def _unsure_of_los(table: Columns, problem: str) -> StudyError:
    return table.refusal(
        f"{problem}, so the line of sight is unclear; write LOS in its row alone, or say "
        f"{setting('los', 'strongest')} or {setting('los', 'none')}"
    )


def choose(
    table: Columns, mapping: Mapping[str, str], transmitter: bool, is_los_stated: bool
) -> dict[str, list[Column]]:
    """Choose one end's columns, by group. A transmitter takes departure angles, if there are any.

    `mapping` is the user's `columns`, in which `none` says that the file lacks such a column.
    """
    found, named_columns = [], {n: key for n, key in mapping.items() if key.lower() != "none"}
    absent = {re.sub("_(deg|rad)$", "", name) for name in mapping.keys() - named_columns.keys()}
    absent = {GROUPS.get(name, name) for name in absent} | ({"los"} if is_los_stated else set())
    for name, position in table.mapped(named_columns, NAMES).items():
        base, _, unit = name.rpartition("_")
        has_unit = unit != "db" and bool(base and units.unit_named(unit))
        plain, stated = (base, unit) if has_unit else (name, "")
        found.append(Column(position, plain, "", stated, rank=0))
    named = {column.position for column in found}
    free = {i: recognise(header, i) for i, header in enumerate(table.headers) if i not in named}
    found += (column for column in free.values() if column and column.group not in absent)
    unknown = [i for i, column in free.items() if not column]
    if "los" not in (*absent, *(column.name for column in found)):
        found += _los_by_cells(table, unknown)
    departure = transmitter and any(c.side == "d" and c.name in ANGLES for c in found)
    other_end = [c for c in found if c.name in ANGLES and c.side == ("a" if departure else "d")]

    chosen: dict[str, list[Column]] = {}
    for column in sorted(found, key=lambda column: column.rank):
        alternatives = chosen.setdefault(column.group, []) if column not in other_end else None
        is_better = alternatives and (alternatives[0].rank < column.rank or column.name == "delay")
        if alternatives is None or is_better:
            continue
        for alternative in alternatives:
            if alternative.name == column.name:
                first, second = (table.headers[c.position] for c in (alternative, column))
                raise table.refusal(
                    f"the columns {first!r} and {second!r} both give {_full_name(column)}; "
                    f"remove one, or choose with {quoted('columns')}"
                )
        alternatives.append(column)

    needs = {"azimuth": "azimuth_deg", "power": "power_db or power"}
    if missing := [names for group, names in needs.items() if group not in chosen]:
        is_other_end = other_end and "azimuth" not in chosen
        reason = " (its angles are the other end's)" if is_other_end else ""
        raise table.lacking(
            f"no column gives {', nor '.join(missing)}{reason}; name the columns in a header, "
            f"or say which is which, as in {setting('columns', {'azimuth_deg': 2, 'power_db': 4})}"
            ". Radians are azimuth_rad, and a linear power is power"
        )
    unknown = [i for i in unknown if i not in (column.position for column in found)]
    _refuse_left_out(table, {*chosen, *absent}, unknown, mapping)
    _refuse_other_end(table, {*chosen, *absent}, other_end, mapping)
    return chosen


def _full_name(column: Column) -> str:
    return f"{column.name}_deg" if column.name in ANGLES else column.name


def _refuse_left_out(
    table: Columns, settled: set[str], unknown: list[int], mapping: Mapping[str, str]
) -> None:
    """Refuse an unknown column that would probably change the result."""
    for name, values in table.extras.items():
        column = recognise(name.rpartition(".")[2])
        if column and column.group not in (*settled, "delay", "los", "valid") and not column.side:
            raise table.refusal(
                f"{name} has {values.size} value(s) for {table.rows.size} rows, or stands in "
                "several structs; save it once, with a value for each row"
            )
    has_shape = bool(settled & _SHAPES)
    # Ignored as an extra column, a misspelt kappa would silently turn clusters into rays.
    if not has_shape:
        for header in (table.headers[i] for i in unknown):
            if _LIKE_A_SHAPE.search(header.lower()):
                raise table.refusal(
                    f"the column {header!r} is not known; name it kappa, "
                    "give azimuth_spread_deg and elevation_spread_deg, or remove it"
                )
    for i in unknown:
        words = " ".join(words_of(split_camel_case(table.headers[i])))
        cells, problem = table.values[i], f"the column {table.headers[i]!r} is not known"
        # A column with one value for all paths describes the site, such as an antenna's tilt.
        varies = cells.size == 1 or len(set(cells[:1000].tolist())) > 1
        if "elevation" not in settled and _LIKE_AN_ELEVATION.search(words) and varies:
            raise table.refusal(f"{problem}; say {_elevation_settings(table, i, mapping)}")
        if "los" not in settled and _LIKE_A_LOS.search(words) and varies:
            hint = setting("columns", {**mapping, "los": table.key_of(i)})
            raise _unsure_of_los(table, f"{problem} (if 1 marks the direct path, say {hint})")
    # Rays show their own Rice factor, but clusters would lose it.
    for name in (*(table.headers[i] for i in unknown), *table.extras):
        is_given = name != "KFactorFirstCluster" or np.isfinite(table.extras.get(name, 0)).any()
        is_factor = _LIKE_A_RICE_FACTOR.search(" ".join(words_of(split_camel_case(name))))
        if is_factor and is_given and has_shape and "los" not in settled:
            raise _unsure_of_los(table, f"{name!r} is not read (give k_factor_db instead)")


def _refuse_other_end(
    table: Columns, settled: set[str], other_end: list[Column], mapping: Mapping[str, str]
) -> None:
    """Refuse a file that gives an elevation or a spread only for the other end of the link."""
    for column in (column for column in other_end if column.group not in settled):
        name, key = f"{column.name}_{column.unit or 'deg'}", table.key_of(column.position)
        if column.group == "elevation" or not settled & _SHAPES:
            taken, ignored = (setting("columns", {**mapping, name: v}) for v in (key, "none"))
            raise table.refusal(
                f"{table.name_of(column.position)} is the other end's, and this end has no such "
                f"column; say {taken} to use it, or {ignored} to do without"
            )


def _elevation_settings(table: Columns, position: int, mapping: Mapping[str, str]) -> str:
    """List the setting for each reading of a column. Many tools call the zenith an elevation."""
    unit = "rad" if "rad" in words_of(table.headers[position]) else "deg"
    key = table.key_of(position)
    up, down, neither = (
        setting("columns", {**mapping, f"{name}_{unit}": value})
        for name, value in (("zenith", key), ("elevation", key), ("elevation", "none"))
    )
    return (
        f"{up} if it counts from straight up, {down} if it counts from the horizon, or {neither} "
        "to ignore it. For radians, end the name in _rad"
    )

"""Which column of a cluster table is which, however its header is spelled."""

import re
from typing import NamedTuple

# A header is reduced to its telling words, which must equal one of these sets.
_SPELLINGS = {
    "azimuth_deg": "azimuth, az, azim, phi, φ",
    "elevation_deg": "elevation, el, elev",
    "zenith_deg": "zenith",
    "power": "power, pwr, gain",
    "kappa": "kappa, κ, concentration, concentration kappa",
    "azimuth_spread_deg": "azimuth spread, az spread",
    "elevation_spread_deg": "elevation spread, el spread, zenith spread",
    "los": "los, line sight",
}
_COLUMNS = {
    frozenset(spelling.split()): column
    for column, spellings in _SPELLINGS.items()
    for spelling in spellings.split(",")
}
# An abbreviation gives the side of the link by its last letter: arrival or departure.
_ABBREVIATIONS = {
    "ao": "azimuth",
    "aao": "azimuth",
    "eo": "elevation",
    "eao": "elevation",
    "zo": "zenith",
    "as": "azimuth spread",
    "cas": "azimuth spread",
    "es": "elevation spread",
    "zs": "zenith spread",
    "czs": "zenith spread",
}
_DECIBELS = {"db", "dbm", "dbw"}
_RADIANS = {"rad", "radian", "radians"}
_FILLER = re.compile(
    "deg|degs|degrees?|w|mw|watts?|lin|linear|in|of|is|c|angle|angular|cluster|path|ray|mean|rms"
    "|received|relative|normali[sz]ed|flag"
)
_LIKE_A_SHAPE = re.compile(r"\b[kc]ap+a|kapp|concentr|^(?!.*(delay|doppler)).*spre?a?d")
_SIDES = {"arrival": "a", "rx": "a", "departure": "d", "tx": "d"}


class Column(NamedTuple):
    position: int
    header: str
    name: str
    side: str  # "a" for arrival, "d" for departure, "" if the header does not say
    radians: bool


def recognise(position: int, header: str) -> Column | None:
    for text in (header, re.sub(r"(?<=[a-z]{2})(?=[A-Z])", "_", header)):  # then as camelCase
        words = set(re.findall(r"[^\W_º]+", text.lower()))
        decibels, radians = bool(words & _DECIBELS), bool(words & _RADIANS)
        words = {word for word in words - _DECIBELS - _RADIANS if not _FILLER.fullmatch(word)}
        side = "".join({_SIDES[word] for word in words & _SIDES.keys()})
        words -= _SIDES.keys()
        for word in sorted(words):
            if word[-1] in "ad" and word[:-1] in _ABBREVIATIONS:
                # "Elevation AoA" is an elevation: beside another word, AoA only gives the side.
                side = word[-1]
                words = words - {word} or set(_ABBREVIATIONS[word[:-1]].split())
        if name := _COLUMNS.get(frozenset(words)):
            name = "power_db" if name == "power" and decibels else name
            return Column(position, header, name, side, radians)
    return None


def choose(headers: list[str], transmitter: bool) -> dict[str, Column]:
    """The columns for one end. A transmitter takes departure angles, if the table has any."""
    found = [column for i, header in enumerate(headers) if (column := recognise(i, header))]
    departure = transmitter and any(column.side == "d" for column in found)
    chosen: dict[str, Column] = {}
    for column in found:
        if column.name.endswith("_deg") and column.side == ("a" if departure else "d"):
            continue
        if column.name in chosen:
            raise ValueError(
                f"the columns {chosen[column.name].header!r} and {column.header!r} "
                f"both give {column.name}; remove or rename one"
            )
        chosen[column.name] = column

    for needed in (["azimuth_deg"], ["elevation_deg", "zenith_deg"], ["power_db", "power"]):
        if not chosen.keys() & needed:
            raise ValueError(f"no column gives {' or '.join(needed)}; add one or rename it so")
    # Ignored as an extra column, a misspelt kappa would silently turn clusters into rays.
    if not chosen.keys() & {"kappa", "azimuth_spread_deg", "elevation_spread_deg"}:
        for i, header in enumerate(headers):
            if not recognise(i, header) and _LIKE_A_SHAPE.search(header.lower()):
                raise ValueError(
                    f"the column {header!r} is not known; name it kappa, "
                    "give azimuth_spread_deg and elevation_spread_deg, or remove it"
                )
    return chosen

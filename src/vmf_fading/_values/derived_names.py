"""The names that every kind of formula may use, because they follow from what is given."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from vmf_fading._common.parameters import LINK, SPEEDS
from vmf_fading._model.geometry import PREFIXES, SPEED_OF_LIGHT
from vmf_fading._values.expression import parsed


class Derivation(NamedTuple):
    """One way to compute a name. It applies if all the names in its formula have a value."""

    name: str
    formula: str
    unless: tuple[str, ...] = ()  # it does not apply if any of these is given
    defaults: tuple[tuple[str, str], ...] = ()  # for the names in it that are not given


def _of_one_end(tx: str) -> Iterator[Derivation]:
    yield Derivation(f"{tx}speed_mps", f"{tx}speed_kmh / 3.6")
    yield Derivation(f"{tx}speed_kmh", f"{tx}speed_mps * 3.6")
    for speed in (f"{tx}speed_mps", f"{tx}speed_kmh / 3.6"):
        yield Derivation(f"{tx}f_max_hz", f"{speed} * carrier_hz / {SPEED_OF_LIGHT}")
    yield Derivation(f"{tx}f_max_hz", "1", tuple(p + name for p in PREFIXES for name in SPEEDS))
    yield Derivation(f"{tx}beta", f"radians({tx}beta_deg)")
    # The angle between two directions. In two dimensions, both lie on the horizon.
    up, climb = (f"(radians({tx}{n}_deg) * ({tx}dimensions - 2))" for n in ("elevation", "climb"))
    turn = f"(radians({tx}azimuth_deg - {tx}heading_deg))"
    sine = f"hypot(cos{up} * sin{turn}, cos{climb} * sin{up} - sin{climb} * cos{up} * cos{turn})"
    beta = f"atan2({sine}, sin{climb} * sin{up} + cos{climb} * cos{up} * cos{turn})"
    zeros = [(f"{tx}{name}_deg", "0") for name in ("azimuth", "elevation", "heading", "climb")]
    for dimensions in ("dimensions", "3"):  # the transmitter's default is the receiver's
        defaults = (*zeros, (f"{tx}dimensions", dimensions))
        yield Derivation(f"{tx}beta", beta, (f"{tx}clusters",), defaults)
        yield Derivation(f"{tx}beta_deg", f"degrees({beta})", (f"{tx}clusters",), defaults)


# The first derivation of a name that applies is taken.
DERIVATIONS = (
    Derivation("rho", "10^(level_db / 20)"),
    Derivation("level_db", "20 * log10(rho)"),
    *(Derivation(f"tx_{name}", name) for name in LINK),
    *(derivation for prefix in PREFIXES for derivation in _of_one_end(prefix)),
)


def spelt_out(formula: str, given: Collection[str]) -> str:
    """Replace each derived name in a formula by its own formula. A given name always wins."""
    missing, texts = {name for name in parsed(formula).names if name not in given}, dict[str, str]()
    for name, text, unless, defaults in DERIVATIONS:
        if name in missing and not any(other in given for other in unless):
            own = parsed(text).with_names_replaced({n: v for n, v in defaults if n not in given})
            if all(used in given for used in parsed(own).names):
                texts.setdefault(name, f"({own})")
    return parsed(formula).with_names_replaced(texts)

"""A parameter's values in the field's units, for legends, titles and captions."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence

from vmf_fading._common.parameters import COLUMNS, is_of_transmitter, parameter, role_of
from vmf_fading._common.units import PREFIXES, prefixed

Setting = Sequence[float | str]  # the values that one parameter takes

# Takes a formatted value and the match of its {field}, and returns the replacement text.
Speller = Callable[[str, re.Match[str]], str]

MOST_LISTED = 6
# Mathematics between dollar signs, as matplotlib finds it.
MATHS = re.compile(r"((?<!\\)\$.*?(?<!\\)\$)", re.DOTALL)
_DOLLAR = re.compile(r"(?<!\\)\$")
# As in "5 $ or 6 $" and "$5 to $6", with the character on either side.
_PRICES = re.compile(r"\d\$ [^\\^_=]*\d ?\$.|.\$\d[^\\^_=]*[ /–-]\$\d")
_SYMBOLS = {"κ": "kappa", "β": "beta", "ρ": "rho", "τ": "tau"}
_SYMBOL = re.compile(rf"(?<![\w\\])[{''.join(_SYMBOLS)}](?!\w)")
_FIELD = re.compile(r"\{(\w+)\}")


def number(value: float) -> str:
    digits, _, exponent = f"{value:.6g}".partition("e")
    digits = digits.replace("-", "−").replace("inf", "∞")
    return f"{digits}×$10^{{{int(exponent)}}}$".removeprefix("1×") if exponent else digits


def with_unit(name: str, value: float | str) -> str:
    if isinstance(value, str):
        return value.replace("$", r"\$")
    factor, unit = prefixed(parameter(name).unit, value)
    return number(value / factor) + (unit if unit in ("", "°") else f" {unit}")


def setting(name: str, value: float | str) -> str:
    """Format a parameter with its value, such as "κ = 10". A cluster table goes by its label."""
    side = "Tx " if is_of_transmitter(name) else ""
    if isinstance(value, str):
        return side + with_unit(name, value)
    if name == "k_factor_db" and value == -math.inf:
        return "Rayleigh"
    if name == "threshold":  # its symbol would read as the speed of light
        return f"threshold {number(value)}"
    if role_of(name) == "dimensions":
        return f"{side}{value:g}-D"
    return f"{symbol_of(name)} = {with_unit(name, value)}"


def symbol_of(name: str) -> str:
    """Give a parameter's symbol as mathtext. A variable goes by its name in words."""
    entry = parameter(name)
    return f"${entry.symbol}$" if entry.symbol else lowered(entry.meaning)


def fields_of(template: str) -> set[str]:
    return set(_FIELD.findall(template))


def fill(template: str, settings: Mapping[str, Setting], spell: Speller | None = None) -> str:
    """Replace each {name} by its value. If the user typed a unit after it, use that unit."""

    def in_words(found: re.Match[str]) -> str:
        name = found[1]
        # A variable may be named like a subscript, as m is in f_{m}.
        is_argument = re.search(r"(\\[A-Za-z]+|[_^])$", template[: found.start()])
        if name not in settings or (is_argument and name not in COLUMNS):
            return found[0]
        values, unit = settings[name], parameter(name).unit
        rest = re.sub(r"^([\s$^{~]|\\[,; ]|\\(mathrm|text))*", "", template[found.end() :])
        spellings = {unit: 1.0} | ({r"\circ": 1, "deg": 1, "degrees": 1} if unit == "°" else {})
        spellings |= {p + unit: 10.0**power for power, p in PREFIXES.get(unit, {}).items()}
        typed = [f for u, f in spellings.items() if u and re.match(rf"{re.escape(u)}(?!\w)", rest)]
        words = [number(float(v) / typed[0]) if typed else with_unit(name, v) for v in values]
        if len(words) > MOST_LISTED and not isinstance(values[0], str):
            text = f"{words[0]} to {words[-1]}"
        else:
            text = " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
        if spell:
            return spell(text, found)
        inside = any(part.start() < found.start() < part.end() for part in MATHS.finditer(template))
        return _as_maths(text) if inside else text

    return _FIELD.sub(in_words, template)


def _as_maths(text: str) -> str:
    signs = {"−": "-", "∞": r"\infty", "×": r"\times", "°": r"^\circ", " ": r"\,", "μ": r"\mu "}
    signs |= {"$": "", "_": r"\_", "%": r"\%"}
    return r"{\mathrm{" + "".join(signs.get(sign, sign) for sign in text) + "}}"


def plain(text: str) -> str:
    """Convert our own mathtext to plain text."""

    def letter(found: re.Match[str]) -> str:
        with contextlib.suppress(KeyError):
            return unicodedata.lookup(f"GREEK SMALL LETTER {found[1].replace('lambda', 'lamda')}")
        return ""

    return re.sub(r"[${}]", "", re.sub(r"\\([A-Za-z]+)", letter, text))


def split_at_maths(text: str) -> list[str]:
    """Split text so that every second part is mathematics. Dollars that are prices get escaped."""
    if len(_DOLLAR.findall(text)) % 2:
        return [_DOLLAR.sub(r"\\$", text)]

    def unless_prices(found: re.Match[str]) -> str:
        before, after = text[: found.start()].rstrip()[-1:], text[found.end() :][:1]
        is_prices = _PRICES.fullmatch(f"{before or ' '}{found[0]}{after or ' '}")
        return _DOLLAR.sub(r"\\$", found[0]) if is_prices else found[0]

    return MATHS.split(MATHS.sub(unless_prices, text))


def with_italic_symbols(label: str) -> str:
    """Set a lone Greek letter such as κ as mathematics, to match our own labels."""
    parts = MATHS.split(label)
    # A lone dollar sign in the text would pair up with the ones that we add.
    if any("$" in text for text in parts[::2]):
        return label
    parts[::2] = [_SYMBOL.sub(lambda m: f"$\\{_SYMBOLS[m[0]]}$", text) for text in parts[::2]]
    return "".join(parts)


def lowered(words: str) -> str:
    """Lower words for the middle of a sentence. Names and abbreviations keep their capitals."""
    return words if re.match(r"Doppler|Rice|[A-Z]{2}", words) else words[:1].lower() + words[1:]


def without_fields(label: str) -> str:
    """Remove from a series's label the parts that differ from curve to curve."""
    plain = (part for part in label.split(", ") if not fields_of(part) & {*COLUMNS})
    parts = (part for part in plain if not fields_of(MATHS.sub("", part)))
    return ", ".join(parts)

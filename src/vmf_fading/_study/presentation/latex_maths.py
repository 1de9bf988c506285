r"""Translate the mathtext of a label or a caption to LaTeX.

The text is parsed, and only commands that are known to be safe are written. matplotlib accepts
input that TeX refuses, such as `f_\max`. TeX would also run commands that are not mathematics.
"""

import functools
import re
from pathlib import Path

from vmf_fading._study.presentation.latex_text import SIGNS, escape
from vmf_fading._study.presentation.wording import split_at_maths

# By the number of their arguments.
_COMMANDS = {
    1: "acute bar breve check ddot dot grave hat mathring tilde vec widehat widetilde overline "
    "underline overleftarrow overrightarrow phantom sqrt mathbf mathcal mathit mathnormal mathrm "
    "mathsf mathtt boldsymbol mathbb mathfrak mathscr",
    2: "frac dfrac binom overset underset",
}
_ARGUMENTS = {name: count for count, names in _COMMANDS.items() for name in names.split()}
_OF_TEXT = ("text", "operatorname")
_SWITCHES = {"rm": "mathrm", "bf": "mathbf", "it": "mathit", "sf": "mathsf", "tt": "mathtt"}
_SWITCHES |= {"cal": "mathcal"}
_DELIMITER = re.compile(r"[()\[\]|./]|\\([{}|]|[lr](angle|brace|brack|ceil|floor)|[vV]ert)")
_TOKEN = re.compile(r"\\[A-Za-z]+|\\?.", re.DOTALL)
# The commands that need a package, and what stands in for each without it.
_FALLBACKS = {
    "text": ("amsmath", r"{\mbox}"),
    "operatorname": ("amsmath", r"{\mbox}"),
    "boldsymbol": ("amsmath", r"{\mathbf}"),
    "dfrac": ("amsmath", r"{\frac}"),
    "binom": ("amsmath", r"[2]{{#1\choose#2}}"),
    "overset": ("amsmath", r"{\stackrel}"),
    "underset": ("amsmath", r"[2]{\mathop{#2}\limits_{#1}}"),
    "mathbb": ("amssymb", r"{\mathbf}"),
    "mathfrak": ("amssymb", r"{\mathbf}"),
    "mathscr": ("mathrsfs", r"{\mathcal}"),
}
DEEPEST = 12  # groups within groups; TeX has a limit too


class NotMathsError(ValueError):
    pass


def to_latex(text: str) -> tuple[str, list[str]]:
    """Convert text with mathematics between dollar signs, and list what is not valid there."""
    parts, typed = [], []
    for i, part in enumerate(split_at_maths(text)):
        try:
            parts.append(_maths(part[1:-1]) if i % 2 else escape(part.replace(r"\$", "$")))
        except NotMathsError:
            parts.append(escape(part))
            typed.append(part)
    return "".join(parts), typed


def fallbacks(latex: str) -> dict[str, tuple[str, str]]:
    """Find each command that needs a package, with that package and a definition without it."""
    needs = {}
    for name in re.findall(r"\\([A-Za-z]+)", latex):
        symbol = _symbols().get(name, "latex"), rf"{{\mathrm{{{name}}}}}"
        package, body = _FALLBACKS.get(name, symbol)
        if package != "latex":
            needs[f"\\{name}"] = package, rf"\providecommand\{name}{body}"
    return needs


@functools.cache
def _symbols() -> dict[str, str]:
    listing = Path(__file__).with_name("latex_macros.txt").read_text(encoding="utf-8")
    sections = re.findall(r"\[(\w+)\]([^[]*)", listing)
    return {name: package for package, names in sections for name in names.split()}


def _maths(text: str) -> str:
    # The tokens are reversed, so that `pop` gives the next one. "$" ends the outermost group.
    tokens = ["$", *reversed(_TOKEN.findall(text))]
    latex = _group(tokens, "$", 0)
    if tokens:
        raise NotMathsError
    return f"${latex or '{}'}$"


def _next(tokens: list[str]) -> str:
    while tokens and tokens[-1].isspace():
        tokens.pop()
    if not tokens:
        raise NotMathsError
    return tokens.pop()


def _group(tokens: list[str], end: str, depth: int) -> str:
    """Convert tokens up to and including `end`."""
    pieces, scripts = list[str](), set[str]()
    while (token := _next(tokens)) != end:
        spelt = r"^\prime" if token == "'" else SIGNS.get(token, token)
        if spelt[0] in "^_":
            script = spelt[1:] or _atom(_next(tokens), tokens, depth + 1)
            if token != spelt and pieces and pieces[-1].startswith(spelt[0]):  # as in x²³
                pieces[-1] = f"{pieces[-1][:-1]} {script}}}"
                continue
            # TeX refuses a second subscript or superscript on the same atom.
            pieces += ["{}"] if spelt[0] in scripts else []
            scripts = {spelt[0]} if spelt[0] in scripts else scripts | {spelt[0]}
            pieces.append(f"{spelt[0]}{_braced(script)}")
        elif token[0] == "\\" and token[1:] in _SWITCHES and depth < DEEPEST:
            return "".join(pieces) + rf"\{_SWITCHES[token[1:]]}{{{_group(tokens, end, depth + 1)}}}"
        else:
            scripts = set()
            pieces.append(_atom(token, tokens, depth))
    return "".join(pieces)


def _atom(token: str, tokens: list[str], depth: int) -> str:
    name = token[1:] if token[0] == "\\" else ""
    if depth > DEEPEST:
        raise NotMathsError
    if token == "{":
        return f"{{{_group(tokens, '}', depth + 1)}}}"
    if name == "left":
        opening, inner = _delimiter(tokens), _group(tokens, r"\right", depth + 1)
        return rf"\left{opening} {inner}\right{_delimiter(tokens)} "
    if name in _OF_TEXT:
        return f"{token}{{{escape(_text(tokens))}}}"
    if name == "sqrt" and tokens[-1:] == ["["]:
        tokens.pop()
        token += f"[{{{_group(tokens, ']', depth + 1)}}}]"
    if name in _ARGUMENTS:
        arguments = (_atom(_next(tokens), tokens, depth + 1) for _ in range(_ARGUMENTS[name]))
        return token + "".join(map(_braced, arguments))
    if name in _symbols() or (len(name) == 1 and name in ",:;! {}|%$#_&"):
        return f"{token} "
    if name or token in "\\}^_$" or SIGNS.get(token, " ")[0] in "^_":
        raise NotMathsError
    if token in SIGNS:
        return f"{SIGNS[token]} "
    is_safe = re.fullmatch(r"[A-Za-z0-9!()*+,./:;=?@\[\]-]", token)
    return token if is_safe else rf"\mbox{{{escape(token)}}}"


def _braced(atom: str) -> str:
    return atom if atom.startswith("{") else f"{{{atom}}}"


def _delimiter(tokens: list[str]) -> str:
    if not _DELIMITER.fullmatch(token := _next(tokens)):
        raise NotMathsError
    return token


def _text(tokens: list[str]) -> str:
    if _next(tokens) != "{" or "}" not in tokens:
        raise NotMathsError
    return "".join(iter(tokens.pop, "}"))

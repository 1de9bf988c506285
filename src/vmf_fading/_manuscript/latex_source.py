"""Read LaTeX source without running TeX.

arxiv-latex-cleaner does not serve here. Its public function works on a whole folder and copies
every .tex at the top, it reads only UTF-8, and it takes a % in verbatim text for a comment.
"""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

# The places where % starts no comment. The last pattern is an escaped sign, such as \% or \\.
VERBATIM = (
    r"\\begin\{(?P<env>[Vv]erbatim\*?|lstlisting|minted|alltt)\}(?s:.*?)\\end\{(?P=env)\}"
    r"|\\(?:verb\*?|lstinline(?:\[[^]\n]*\])?)(?P<mark>[^A-Za-z\s{])[^\n]*?(?P=mark)"
    r"|\\(?:url|href|path|nolinkurl|lstinline)\s*\{[^{}\n]*\}"
)
_COMMENT = re.compile(
    r"(?m)(?P<lines>(?:^[ \t]*%.*\n?)+"
    r"|(?:^[ \t]*)?\\begin\{comment\}(?s:.*?)\\end\{comment\}[ \t]*\n?)"
    rf"|(?P<rest>%.*)|{VERBATIM}|\\[^A-Za-z]"
)
# A command such as \ifthenelse takes braces and has no \fi. A definition only names a command.
_STRUCTURE = re.compile(
    rf"{VERBATIM}|\\let\s*\\[\w@]+\s*=?\s*\\[\w@]+|\\(?:newif|[egx]?def|\w+command\*?)\s*\\[\w@]+"
    r"|(?P<if>\\if\s*0(?:1|(?=\s))|\\if(?:true|false)\b|\\if(?!f\b)[A-Za-z@]*+(?!\s*\{))"
    r"|\\(?P<part>else|fi)(?![A-Za-z@])|(?P<stop>\\end\s*\{document\}|\\endinput(?![A-Za-z@]))"
    r"|(?P<begin>\\begin\{[^{}]*\})|(?P<end>\\end\{[^{}]*\})"
    r"|(?P<command>\\if(?:toggle|bool|thenelse\{\\boolean)\{\w+\}\}?|\\[A-Za-z@]+\*?)"
    r"|\\.|(?P<brace>[{}])"
)
_OPTIONS = re.compile(r"\s*((?:\[(?:[^]{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\]\s*)*)")
NEVER_TAKEN = (r"\iffalse", r"\iftrue\else", r"\endinput")  # owners of blocks that TeX skips
_INPUT = re.compile(
    r"\\(?:sub)?(?:import|inputfrom)\*?\{([^{}]*)\}\{([^{}]+)\}"
    r"|\\(?:input|include|subfile|InputIfFileExists)\s*\{([^{}]+)\}|\\input\s+([^\s{}\\]+)"
)
PICTURE = re.compile(r"(\\includegraphics\*?\s*(?:\[[^]]*\]\s*)*)\{([^{}]*)\}")
PICTURES = (".pdf", ".png", ".jpg", ".jpeg", ".eps")  # in the order in which TeX takes them
PACKAGES = (".sty", ".cls", ".def", ".cfg", ".clo", ".fd", ".ldf", ".bbx", ".cbx", ".lbx")
_ARGUMENT = re.compile(r"\{([^{}\\\n]{1,200})\}")
_PICTURE_FOLDERS = re.compile(r"\\graphicspath\s*\{((?:\s*\{[^{}]*\})+)")


class Block(NamedTuple):
    """A part of a source, with the text that keeps the source valid if the part is removed."""

    start: int
    end: int
    owner: str = ""  # such as \note#1 for an argument, \begin{proof}, \ifdraft or \ifdraft\else
    replacement: str = ""


def decoded(content: bytes) -> str:
    """Decode a file of any encoding, so that `encoded` restores the original bytes."""
    return re.sub(r"\r\n?", "\n", content.decode("utf-8", "surrogateescape"))


def encoded(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def without_comments(text: str) -> str:
    """Remove comments, false conditionals, and all after \\end{document} or \\endinput."""
    text = text.removeprefix("\ufeff")
    text = without(text, comments(text))
    return without(text, (block for block in blocks(text) if block.owner in NEVER_TAKEN))


def without(text: str, removed: Iterable[Block]) -> str:
    for block in reversed(outermost(removed)):
        text = text[: block.start] + block.replacement + text[block.end :]
    return text


def outermost(found: Iterable[Block]) -> list[Block]:
    """Sort blocks, and drop each one that starts inside an earlier one."""
    kept: list[Block] = []
    for block in sorted(found, key=lambda block: (block.start, -block.end)):
        if not kept or block.start >= kept[-1].end:
            kept.append(block)
    return kept


def comments(text: str) -> Iterator[Block]:
    """Find the comments. After other text the % stays, because it swallows the end of its line."""
    for found in _COMMENT.finditer(text):
        if found["lines"] or found["rest"]:
            yield Block(*found.span(), "%", "%" if found["rest"] else "")


def blocks(text: str, switches: Collection[str] = ()) -> Iterator[Block]:
    """Find the groups, environments and branches of a source without comments, inner ones first.

    `switches` are known to be conditionals, even where a brace follows them.
    """
    groups, environments, branches = list[int](), list[Block](), list[Block]()
    arguments: dict[int, tuple[str, int]] = {}  # by the position at which each would start

    def expect_argument(position: int, command: str, number: int) -> Iterator[Block]:
        if options := _OPTIONS.match(text, position):
            arguments[options.end()] = command, number
            yield from [Block(*options.span(1), f"{command}#0")] if options[1] else ()

    for found in _STRUCTURE.finditer(text):
        kind, (start, end) = "if" if found[0] in switches else found.lastgroup, found.span()
        if kind in ("command", "begin"):
            yield from expect_argument(end, found[0], 1)
            environments += [Block(end, 0, found[0], "\n")] if kind == "begin" else []
        elif kind == "end" and environments:
            yield environments.pop()._replace(end=start)
        elif found[0] == "{":
            groups.append(start)
        elif found[0] == "}" and groups:
            command, number = arguments.get(opening := groups.pop(), ("", 0))
            yield Block(opening + 1, start, command and f"{command}#{number}")
            yield from expect_argument(end, command, number + 1) if command else ()
        elif kind == "if":
            # A conditional stays in place, because it swallows the spaces after it.
            branches.append(Block(start, 0, re.sub(r"\s*01?$", "false", found[0]), r"\iffalse"))
        elif kind == "part" and branches:
            branch = branches.pop()
            # A branch without words may be a macro trick, such as \iffalse{\fi.
            if re.search(r"(?<![\\\w@])\w", text[branch.start : start]):
                yield branch._replace(end=start)
            if found["part"] == "else":
                branches.append(Block(start, 0, rf"{branch.owner}\else", r"\else"))
        elif kind == "stop" and not groups:
            rest_of_line = text[end:].partition("\n")[0] * ("input" in found[0])
            owner = f"{found[0]} in a branch" if branches else r"\endinput"
            yield Block(end + len(rest_of_line), len(text), owner, "\n")
            if not branches:
                return


def texts_from(main: Path) -> dict[Path, str]:
    """Read a manuscript and the files that it names with \\input and the like, without comments."""
    texts: dict[Path, str] = {}
    waiting = [main]
    while waiting:
        if (path := waiting.pop()) in texts:
            continue
        texts[path] = without_comments(decoded(path.read_bytes()))
        for folder, *names in _INPUT.findall(texts[path]):
            name = "".join(names).strip('" ')
            bases = (main.parent / folder, path.parent / folder)
            found = (base / f"{name}{end}" for base in bases for end in (".tex", ""))
            waiting += [file.resolve() for file in found if file.is_file()][:1]
    return texts


def picture_folders(source: str) -> list[str]:
    return ["", *re.findall(r"\{([^{}]*)\}", "".join(_PICTURE_FOLDERS.findall(source)))]


def files_named_by(main: Path) -> list[Path]:
    """List the files that a manuscript seems to read, from the working folder, before TeX runs."""
    texts = texts_from(main)
    source = "\n".join(texts.values())
    folders = picture_folders(source)
    names = {name.strip() for group in _ARGUMENT.findall(source) for name in group.split(",")}
    paths = (
        os.path.join(main.parent, folder, name + end)  # noqa: PTH118
        for name in filter(None, names)
        for folder in folders
        for end in ("", ".pdf", ".png", ".jpg", ".eps", ".bib")
    )
    found = [*map(str, texts), *filter(os.path.isfile, paths)]
    return sorted({Path(os.path.relpath(path)) for path in found})

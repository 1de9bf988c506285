"""Find the parts of a LaTeX source that the PDF does not seem to show.

Only TeX knows what a macro does, so `removal.py` tests each part before it is removed.
"""

import re
import unicodedata
from collections.abc import Iterator

from vmf_fading._manuscript.latex_source import NEVER_TAKEN, VERBATIM, Block, blocks, without

_DEFINITION = re.compile(
    r"\\(?:(?:re)?newcommand|providecommand|DeclareRobustCommand|[egx]?def)\*?\s*\{?\s*"
    r"(?P<name>\\[A-Za-z@]+)\s*\}?\s*(?P<count>\[\d\]|(?:#\d)*)(?P<default>\s*\[[^]]*\])?\s*\{"
)
# The notes of todonotes and changes, which either package may hide. The number 0 means the options.
_NOTES = re.compile(
    r"\\(?:ch)?(?:(?:todo|missingfigure|deleted|comment)#[01]|replaced#[02]|(?:added|highlight)#0)"
)
# The owners of names and settings. The PDF lacks those too, and each test of one costs TeX passes.
_SETTINGS = re.compile(
    r"tikzpicture|axis\}|\\begin\{.*#|label|ref\*?#1|cite|bibitem|package|class|library|input"
    r"|include|bibliography|color\w*#1|definecolor|set\w*#|style|font|hyphenation|index#|gls|url|path"
)
_OPTIONS_AND_PATHS = re.compile(r"\[[^][]{0,500}\]|\\tikz\b[^;]*;")
# A word starts with a letter. Chinese and Japanese have no spaces, so each character counts as one.
_WORD = r"(?:[\u3040-\u9fff]|[^\W\d_][^\W_]*+(?:['-][^\W_]++)*+)"
_GAP = r"(?:[ \t~]+\n?[ \t]*|\n[ \t]*|(?<=[\u3040-\u9fff]))"
_PHRASE = re.compile(rf"(?<!\w){_WORD}(?:{_GAP}(?:{_WORD}|\d++(?!\w)))*+(?![ \t]*(?:=|/\.))")
_NOT_TEXT = re.compile(rf"{VERBATIM}|\\(?:begin|end)\{{[^{{}}]*\}}|\\(?:[A-Za-z@]+|.)")
SENTENCE_WORDS = 5  # hardly any setting has as many words in a row
FEWEST_LETTERS = 6  # a shorter phrase may be mathematics, such as dx dy


class ShownText:
    """The text of a PDF, to be searched for phrases of its source."""

    def __init__(self, text: str) -> None:
        self._lines = "\n".join(map(_letters, text.splitlines()))
        self._joined = self._lines.replace("\n", "")

    def has(self, phrase: str) -> bool:
        """Tell whether the PDF has a phrase. A float or a page's end may split it at a line end."""
        letters = _letters(phrase)
        return letters in self._joined or any(
            f"{head[-10:]}\n" in self._lines
            and f"\n{tail[:10]}" in self._lines
            and head in self._joined
            and tail in self._joined
            for head, tail in ((letters[:i], letters[i:]) for i in range(1, len(letters)))
        )

    def has_all_of(self, source: str) -> bool:
        return all(map(self.has, re.findall(r"[\w ]+", _NOT_TEXT.sub("|", source))))


def discarded(text: str, source: str) -> Iterator[Block]:
    """Find the text that the definitions in the manuscript's whole `source` are sure to hide.

    This includes notes of one word or of mathematics alone, which `not_shown` would miss.
    """
    owners = {*NEVER_TAKEN, r"\end{document} in a branch", *_discarding_owners(source)}
    every = blocks(text, re.findall(r"\\newif\s*(\\if[A-Za-z@]+)", source))
    yield from (block for block in every if block.owner in owners or _NOTES.fullmatch(block.owner))
    for found, body in _definitions(text):
        is_unused = len(re.findall(rf"{re.escape(found['name'])}(?![A-Za-z])", source)) == 1
        has_words = re.search(r"(?<!#)\d|\w{4}", _NOT_TEXT.sub(" ", text[body.start : body.end]))
        if is_unused and has_words and found[0].startswith(r"\new"):
            yield body
    # The archive has the cited entries of this database in a file of their own.
    database = r"(?s)\\begin\{(filecontents\*?)\}[^\n]*\.bib\}.*?\\end\{\1\}"
    yield from (Block(*found.span(), "database") for found in re.finditer(database, text))


def _discarding_owners(source: str) -> Iterator[str]:
    """List the branches that a switch turns off, and the arguments that a macro does not use."""
    for name in re.findall(r"\\new(?:if\s*\\if|(?:bool(?:ean)?|toggle)\{)([A-Za-z@]+)", source):
        setting = (
            rf"\\{name}(true|false)\b|\\(?:bool|toggle)(true|false)\{{{name}\}}"
            rf"|\\set(?:bool(?:ean)?|toggle)\{{{name}\}}\{{(\w+)\}}"
        )
        if not re.search(rf"\{{[^{{}}]*(?:{setting})", source):  # or else a macro may set it
            is_on = ["false", *map("".join, re.findall(setting, source))][-1] == "true"
            yield rf"\if{name}" + r"\else" * is_on
            for test in ("toggle{%s}", "bool{%s}", r"thenelse{\boolean{%s}}"):
                yield rf"\if{test % name}#{1 + is_on}"
    for name in re.findall(r"\\exclude(?:comment|version)\{(\w+)\}", source):
        yield rf"\begin{{{name}}}"
    yield from (f"{name}#1" for name in re.findall(r"\\let\s*(\\\w+)[\s=]*\\@gobble", source))
    # Any definition of a macro may be the one in force. The search would stop at a file's end.
    source = re.sub(r"\\end\s*\{document\}|\\endinput", "", source)
    for found, body in _definitions(source):
        for number in range(1, int(found["count"].strip("[]")[-1:] or 0) + 1):
            if f"#{number}" not in source[body.start : body.end]:
                yield f"{found['name']}#{number - bool(found['default'])}"


def _definitions(text: str) -> Iterator[tuple[re.Match[str], Block]]:
    """Find each definition of a macro, with its body."""
    starts = {block.start: block for block in blocks(text)}
    found = _DEFINITION.finditer(text)
    return ((one, starts[one.end()]) for one in found if one.end() in starts)


def not_shown(text: str, shown: ShownText, is_code: bool) -> Iterator[Block]:
    """Find the phrases that the PDF lacks, and each block that consists mostly of such phrases.

    The blocks of a package are code that another version of TeX may need, so they stay.
    """
    every = [] if is_code else list(blocks(text))
    settings = [block for block in every if _SETTINGS.search(block.owner)]
    spans = (Block(*found.span()) for found in _OPTIONS_AND_PATHS.finditer(text))
    blanks = (b._replace(replacement="|" * (b.end - b.start)) for b in (*settings, *spans))
    prose = "" if is_code else without(text, blanks)
    missing, present = list[Block](), list[Block]()
    for found in _phrases(text):
        start, end = found.span()
        words = re.findall(r"[^\W\d_]{2,}", found[0])
        # A single word counts if it fills a group, and is not spelt like a name in a program.
        fills_a_group = text[start - 1 : end + 1] == f"{{{found[0]}}}"
        is_note = fills_a_group and (found[0].istitle() or found[0].isupper())
        is_text = len("".join(words)) >= FEWEST_LETTERS and (len(words) > 1 or is_note)
        if shown.has(found[0]):
            present += [Block(start, end)] if is_text else []
        elif has_sentence(found[0]) or (is_text and prose[start:end] == found[0]):
            missing.append(Block(start, end, "phrase"))
    yield from missing
    unclaimed = missing
    for block in every:
        if _length_within(block, missing) and not (block in settings or block.owner.endswith("#0")):
            # Phrases of an inner block count only if the outer block shows nothing at all.
            length = _length_within(block, present)
            if not length or _length_within(block, unclaimed) > length:
                unclaimed = [phrase for phrase in unclaimed if not _length_within(block, [phrase])]
                yield block


def has_sentence(source: str) -> bool:
    return any(len(re.findall(_WORD, found[0])) >= SENTENCE_WORDS for found in _phrases(source))


def _phrases(source: str) -> Iterator[re.Match[str]]:
    """Find the runs of plain words. A run before = or /. is the name of a setting."""
    return _PHRASE.finditer(_NOT_TEXT.sub(lambda found: "|" * len(found[0]), source))


def _length_within(block: Block, phrases: list[Block]) -> int:
    return sum(p.end - p.start for p in phrases if block.start <= p.start < block.end)


def _letters(text: str) -> str:
    """Keep letters and digits, without accents and the letters that a ligature may hide."""
    return re.sub(r"[\W_fil\u0131\u02c6\u02c7]", "", unicodedata.normalize("NFKD", text).casefold())

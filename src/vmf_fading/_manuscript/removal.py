"""Remove hidden text from an archive, wherever TeX proves that the PDF stays the same."""

import itertools
import re
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

from vmf_fading._common.errors import StudyError, listed, warn
from vmf_fading._manuscript import hidden_text, latex_source
from vmf_fading._manuscript.latex_source import PACKAGES, Block, decoded, encoded
from vmf_fading._manuscript.proof import Members, Proof
from vmf_fading._pipeline.manifest import OUR_HEADING

MOST_PASSES = 150  # a few minutes for a paper. An ordinary one takes under 30
_PRIVATE_FIELDS = "abstract|annotation|annote|file|pdf|library|keywords"
_BIB_FIELD = rf"(?msi)^  ({_PRIVATE_FIELDS}) = .*?(?=^  \w+ = |^\}})"  # as Biber writes it
_BBL_FIELD = (
    rf"(?s) +(?:\\(field\{{(?:{_PRIVATE_FIELDS})\}}|keyw\{{).*?\n(?= *\\)"
    r"|\\verb\{file\}.*?\\endverb\n)"
)
_LICENCE_NOTICE = re.compile(r"(?i)(?<!\\)\b(licen[cs]ed?|copyright)\b")
_LPPL = re.compile(r"(?i)LPPL|LaTeX[\s%]+Project[\s%]+Public")  # it forbids unmarked changes


Finder = Callable[[str, str], Iterable[Block]]  # takes the name and the text of a file


class Passage(NamedTuple):
    file: str
    block: Block
    text: str


class Removal:
    """The search for what can be removed. `members` is the archive without it."""

    def __init__(self, members: Members, sources: Collection[str], proof: Proof, text: str) -> None:
        self.members, self.count = members, 0
        self._sources, self._proof, self._shown = sources, proof, hidden_text.ShownText(text)
        self._texts = {
            name: decoded(content)
            for name, content in members.items()
            if not (b"\0" in content or name.endswith(".pdf"))
            and not (name.endswith(PACKAGES) and _LPPL.search(decoded(content)))
        }
        # The sources that we did not generate, in the order in which TeX read them.
        ours = [name for name, text in self._texts.items() if text.startswith(OUR_HEADING)]
        self._typed = [name for name in self._texts if name in sources and name not in ours]
        self._kept: set[tuple[str, str]] = set()  # the file and text of passages that stay
        self._removed: list[Passage] = []
        self._undecided: list[Passage] = []

    def run(self) -> None:
        for finder in (self._comments, self._discarded, self._not_shown):
            self._remove_all(finder)
            quotes = [f'{p.file}: "{" ".join(p.text.split())[:200]}"' for p in self._undecided]
            has_sentence = any(hidden_text.has_sentence(p.text) for p in self._undecided)
            is_sure = has_sentence or finder != self._not_shown
            problem = f"{MOST_PASSES} passes of TeX did not settle whether the PDF needs this text"
            if quotes and is_sure:
                raise StudyError("\n".join([f"{problem}; delete what is private:", *quotes[:25]]))
            if quotes:
                warn(f"{problem}, so it will be public: {listed(quotes)}")

    def _comments(self, name: str, text: str) -> Iterator[Block]:
        """Find the comments of a source or a data file, and the private fields of references."""
        if name.endswith(".bib") or "bbl format version" in text[:200]:  # biblatex reads that line
            fields = re.finditer(_BIB_FIELD if name.endswith(".bib") else _BBL_FIELD, text)
            yield from (Block(*found.span(), found[1] or "") for found in fields)
        elif name in self._sources:
            found = list(latex_source.comments(text))
            notices = (b for b in found if _LICENCE_NOTICE.search(text[b.start : b.end]))
            notice = next(notices, None) if name.endswith(PACKAGES) else None
            yield from (block for block in found if block != notice)
        else:
            # The sign of a comment stays, since a plot or a listing may count the lines.
            is_postscript = text.startswith("%!")
            sign = r"^%%(?:Title|For|Creator):" if is_postscript else r"(?<![^\s\ufeff])[#%]"
            yield from (Block(*m.span(1), "#") for m in re.finditer(f"(?m){sign}(.+)", text))

    def _discarded(self, name: str, text: str) -> Iterable[Block]:
        if name not in self._typed:
            return ()
        # Other packages set a package's switches and redefine its macros, so those are unknown.
        if name.endswith((*PACKAGES, ".bbl")):
            return (b for b in latex_source.blocks(text) if b.owner in latex_source.NEVER_TAKEN)
        return hidden_text.discarded(text, "\n".join(self._texts[other] for other in self._typed))

    def _not_shown(self, name: str, text: str) -> Iterable[Block]:
        is_code = name.endswith((*PACKAGES, ".bbl"))
        return hidden_text.not_shown(text, self._shown, is_code) if name in self._typed else ()

    def _remove_all(self, finder: Finder) -> None:
        """Try the outermost passages, and then those inside the ones that the PDF needs."""
        while passages := [p for name in self._texts for p in self._untried(name, finder)]:
            self._bisect(sorted(passages, key=_kind))
            changed = self._texts_without(self._removed)
            self._texts |= changed
            self.members = self.members | {name: encoded(text) for name, text in changed.items()}
            self.count, self._removed = self.count + len(self._removed), []

    def _untried(self, name: str, finder: Finder) -> list[Passage]:
        text = self._texts[name]
        found = {block: text[block.start : block.end].strip() for block in finder(name, text)}
        changing = (block for block in found if found[block] not in ("", block.replacement))
        untried = (block for block in changing if (name, found[block]) not in self._kept)
        return [Passage(name, block, found[block]) for block in latex_source.outermost(untried)]

    def _bisect(self, passages: list[Passage], is_known_to_fail: bool = False) -> bool:
        """Remove all of these passages that can go, and tell whether all could."""
        if self._proof.passes >= MOST_PASSES:
            self._undecided += passages
        elif not is_known_to_fail and self._can_remove(passages):
            self._removed += passages
            return True
        elif halves := self._halves(passages):
            self._bisect(halves[1], is_known_to_fail=self._bisect(halves[0]))
            return False
        self._kept |= {(passage.file, passage.text) for passage in passages}
        return False

    def _can_remove(self, passages: list[Passage]) -> bool:
        changed = self._texts_without([*self._removed, *passages])
        return self._proof.accepts(self.members | {n: encoded(t) for n, t in changed.items()})

    def _halves(self, passages: list[Passage]) -> tuple[list[Passage], list[Passage]] | None:
        """Split passages, first by their kind. Those that the PDF shows are not split further."""
        kinds = [list(group) for _, group in itertools.groupby(passages, _kind)]
        hidden = [passage for passage in passages if not self._shown.has_all_of(passage.text)]
        if len(kinds) > 1:
            middle = sum(map(len, kinds[: len(kinds) // 2]))
        elif 0 < len(hidden) < len(passages):
            return hidden, [passage for passage in passages if passage not in hidden]
        else:
            middle = len(hidden) // 2
        return (passages[:middle], passages[middle:]) if middle else None

    def _texts_without(self, passages: list[Passage]) -> dict[str, str]:
        blocks = {p.file: [own.block for own in passages if own.file == p.file] for p in passages}
        return {name: latex_source.without(self._texts[name], blocks[name]) for name in blocks}


def _kind(passage: Passage) -> tuple[str, str]:
    """Group passages that probably share their fate, such as all uses of one macro in a file."""
    return passage.block.owner, passage.file

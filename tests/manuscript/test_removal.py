"""The search for hidden text, with a stand-in for TeX that needs certain words."""

import pytest

from vmf_fading._manuscript import removal


class Proof:
    """Accepts each version of an archive that still has all the needed words."""

    def __init__(self, needed):
        self.needed, self.passes = needed, 0

    def accepts(self, members):
        self.passes += 1
        return all(word.encode() in b"".join(members.values()) for word in self.needed)


def search(files, needed=(), shown=""):
    """The files after the search, the number of removals, and the number of passes."""
    members = {name: text.encode() for name, text in files.items()}
    sources = [name for name in files if name.endswith((".tex", ".sty", ".bbl"))]
    found = removal.Removal(members, sources, proof := Proof(needed), shown)
    found.run()
    return {name: text.decode() for name, text in found.members.items()}, found.count, proof.passes


BIB = "@article{a,\n  ANNOTATION = {weak\n paper},\n  TITLE = {Pears},\n}\n"
BBL = "% bbl format version 3.3\n  \\field{abstract}{weak}\n  \\field{title}{Pears}\n"
OURS = "% Made by vmf-fading\n\\def\\a#1{}\\a{one two three four five}"


@pytest.mark.parametrize(
    ("name", "text", "left"),
    [
        ("a.tex", "% Copyright\nx % y\n\\iffalse z\\fi", "x %\n\\iffalse\\fi"),
        ("a.tex", r"\def\a#1{}\def\b#1{\a{#1}}\b{$x$}", r"\def\a#1{}\def\b#1{\a{}}\b{}"),
        ("a.tex", OURS, OURS.partition("\n")[2]),
        ("a.sty", "% Copyright\nx\n% Copyright?\n", "% Copyright\nx\n"),
        ("a.sty", "% LPPL\nx % y", None),
        ("a.tex", "% LPPL\nx", "x"),
        ("a.sty", r"\iffalse x\fi\def\a#1{}\a{some words}", r"\iffalse\fi\def\a#1{}\a{some words}"),
        ("a.sty", r"\a{\b we do not believe this}", r"\a{\b }"),
        ("a.dat", "# who\n1 5% #why\n\\iffalse x\\fi", "#\n1 5% #\n\\iffalse x\\fi"),
        ("a.eps", "%!PS\n%%Title: /home/me\n%%Pages: 1", "%!PS\n%%Title:\n%%Pages: 1"),
        ("a.bib", BIB, "@article{a,\n  TITLE = {Pears},\n}\n"),
        ("a.bbl", BBL, BBL.replace("  \\field{abstract}{weak}\n", "")),
        ("a.pdf", "%PDF\n% x", None),
        ("a.png", "\0\n% x", None),
    ],
)
def test_what_is_removed_from_each_kind_of_file(name, text, left):
    assert search({name: text})[0] == {name: left or text}


def test_one_needed_passage_among_many_is_found_by_halving():
    notes = "".join(rf"\a{{remark number {n}x}}" for n in range(10, 42))
    files, count, passes = search({"a.tex": notes}, ["number 41x"])
    assert (files["a.tex"], count) == (r"\a{}" * 31 + r"\a{remark number 41x}", 31)
    # All, then five first halves. Each second half must fail, and is not tried. Then its phrase.
    assert passes == 1 + 5 + 1


def test_comments_that_the_pdf_shows_are_tried_only_together():
    listing = "".join(f"x # step {n}\n" for n in range(20))
    files = {"a.py": listing + "x # unprinted remark\n", "b.py": "# gone\n"}
    left, count, passes = search(files, ["step 3"], shown=listing)
    assert (left, count) == ({"a.py": listing + "x #\n", "b.py": "#\n"}, 2)
    assert passes == 4  # both files, a.py, its hidden comment, and b.py


def test_text_inside_a_needed_block_is_removed():
    files, *_ = search({"a.tex": r"{\step a private remark}"}, [r"\step"])
    assert files == {"a.tex": r"{\step }"}


def test_at_the_limit_only_sure_text_stops_the_archive(monkeypatch):
    monkeypatch.setattr(removal, "MOST_PASSES", 1)
    assert search({"a.tex": "% one\n"})[1] == 1
    with pytest.warns(UserWarning, match='public: a.tex: "short remark"'):
        search({"a.tex": "% one\n{short remark}"})
    for text, quote in ((r"\iffalse x\fi", "iffalse x"), ("{one two three four five}", "five")):
        with pytest.raises(ValueError, match=f'a.tex: ".*{quote}"'):
            search({"a.tex": f"% one\n{text}"})

"""Which LaTeX text is a comment, and which text the PDF does not show."""

import pytest

from vmf_fading._manuscript.hidden_text import ShownText, discarded, not_shown
from vmf_fading._manuscript.latex_source import outermost, without_comments


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("a % b\n  % c\nd\n", "a %\nd\n"),
        ("5\\% a\\\\% b\n", "5\\% a\\\\%\n"),
        ("\\url{a%20b} \\verb|%| % c\n", "\\url{a%20b} \\verb|%| %\n"),
        ("\\begin{verbatim}\n% a\n\\end{verbatim}\n", "\\begin{verbatim}\n% a\n\\end{verbatim}\n"),
        (
            "a\n\\iffalse\nb $\\iff$\n\\fi\n\\begin{comment}\nc\n\\end{comment}\nd",
            "a\n\\iffalse\\fi\nd",
        ),
        ("\\iffalse a \\else b \\fi", "\\iffalse\\else b \\fi"),
        ("\\iftrue a \\else b \\fi", "\\iftrue a \\else\\fi"),
        ("a \\if0 b \\ifx c \\else d \\fi e \\fi f", "a \\iffalse\\fi f"),
        ("\\let\\ifa\\iffalse b \\ifa c \\fi", "\\let\\ifa\\iffalse b \\ifa c \\fi"),
        (
            "\\ifx\\a\\b\\endinput\\fi\nc\n\\endinput\nd",
            "\\ifx\\a\\b\\endinput\\fi\nc\n\\endinput\n",
        ),
        ("\\def\\a{\\end{document}} b", "\\def\\a{\\end{document}} b"),
    ],
)
def test_comments_are_told_from_text(text, kept):
    assert without_comments(text) == kept


def texts(source, blocks):
    return list(filter(None, (source[b.start : b.end].strip() for b in outermost(blocks))))


PDF = """The fading of this chan-\nFig. 1: A picture\n2
nel is very slow in Mu\u0308nchen. Ef\ufb01cient too."""


@pytest.mark.parametrize(
    ("source", "found"),
    [
        ("The fading of this channel is very slow in München. Efficient too.", []),
        ("The fading of this picture. A picture.", ["The fading of this picture"]),
        (r"\a{Ask Bob, $x$} \b{Alison} \c{blue sky} {green} {Bob} $dx dy$", None),
        (r"{Efficient too \a{some much longer remark}}", ["some much longer remark"]),
        (r"{$x$ \a{some remark}}", [r"$x$ \a{some remark}"]),
        (r"{A picture, but some longer remark}", ["A picture, but some longer remark"]),
        (r"\label{my first plot}\draw[very thick] \a{every outer x axis line=1}", []),
        (r"\a[we do not believe this one]", ["we do not believe this one"]),
        ("{请不要公开这段话}", ["请不要公开这段话"]),
    ],
)
def test_which_text_the_pdf_seems_to_lack(source, found):
    expected = ["Ask Bob, $x$", "Alison", "blue sky"] if found is None else found
    assert texts(source, not_shown(source, ShownText(PDF), is_code=False)) == expected


DISCARDS = r"\newcommand{\needcite}[1]{}"


HIDDEN = {
    "after an interval": (DISCARDS, r"$[0, 2\pi)$ $K = 0$ \needcite{who} $(0, 1]$", ["who"]),
    "anything": (
        DISCARDS,
        r"\needcite{$x$ [\url{a.b}] \textbf{No}}",
        [r"$x$ [\url{a.b}] \textbf{No}"],
    ),
    "one of two": (r"\def\swap#1#2{#2}", r"\swap{old}{new}", ["old"]),
    "optional": (r"\newcommand\bob[2][red]{#1}", r"\bob[blue]{no}", ["no"]),
    "unused": (
        r"\newcommand\a{one two three four five}\newcommand\b{x}",
        "",
        ["one two three four five"],
    ),
    "used": (r"\newcommand\a{one two three four five}", r"\a", []),
    "redefined": (DISCARDS + r"\renewcommand{\needcite}[1]{#1}", r"\needcite{maybe}", ["maybe"]),
    "gobbled": (r"\let\bob\@gobble", r"\bob{no}{yes}", ["no"]),
    "passed on": (DISCARDS + r"\newcommand\bob[1]{\needcite{Bob: #1}}", "", ["Bob: #1"]),
    "table": (r"\newif\ifdraft", r"\ifdraft{1 & 2}\else yes\fi", [r"\ifdraft{1 & 2}"]),
    "set": (r"\newif\ifdraft\drafttrue", r"\ifdraft yes\else no\fi", [r"\else no"]),
    "by an option": (r"\newif\ifa\DeclareOption{a}{\atrue}", r"\ifa yes\else no\fi", []),
    "toggle": (r"\newtoggle{a}\togglefalse{a}", r"\iftoggle{a}{no}{yes}", ["no"]),
    "changes": (
        r"\usepackage[final]{changes}",
        r"\added[comment={why]}]{a}\replaced{b}{old}\deleted[id=B]{gone}",
        ["[comment={why]}]", "old", "[id=B]", "gone"],
    ),
    "settings": (
        r"\pgfplotsset{a b/.style={c d={very thick}}}",
        r"\title[Short title]{A}\caption[Short words]{B}\texorpdfstring{$x$}{the x value}",
        [],
    ),
}


@pytest.mark.parametrize(("preamble", "body", "quotes"), HIDDEN.values(), ids=HIDDEN)
def test_text_that_is_surely_hidden_is_found_whole(preamble, body, quotes):
    source = f"{preamble}\n\\begin{{document}}\n{body}"
    assert texts(source, discarded(source, source)) == quotes


def test_a_definition_counts_in_any_file():
    main = r"\begin{document}\needcite{who}\end{document}"
    assert texts(main, discarded(main, f"{main}\n{DISCARDS}")) == ["who"]

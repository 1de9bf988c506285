"""The PDF and the archive for arXiv, on manuscripts of several classes. No Snakemake runs here."""

import contextlib
import datetime
import io
import json
import os
import re
import shutil
import subprocess
import warnings
import zipfile
from pathlib import Path

import pypdf
import pytest
from matplotlib.figure import Figure
from PIL import Image, PngImagePlugin
from support import Folder, mentions, needs, text_of

from vmf_fading._common.errors import Note
from vmf_fading._manuscript import archive, numbers, pdf, removal
from vmf_fading._pipeline.receipts import Receipt
from vmf_fading._results.latex import write_float
from vmf_fading._study.presentation.appearance import Float

pytestmark = needs(
    all(map(shutil.which, ("latexmk", "biber", "xelatex", "lualatex"))), "a full TeX"
)
BIB = """
@article{cited, author = {Ada Apple}, title = {On Pears}, journal = {Fruit}, year = {2001},
  annote = {SECRET remark}, file = {/home/SECRET/a.pdf}, abstract = {A SECRET
  of two lines}}
@book{uncited, author = {Bo SECRET}, title = {Plums}, publisher = {P}, year = {2002}}
"""
TITLE = r"\title{Gaps of \result{gap}}\author{A. Author}"
ABSTRACT = r"\begin{abstract}It lasts \result{gap}.\end{abstract}"
CLASSES = {
    "IEEEtran": ("", rf"{TITLE}\maketitle{ABSTRACT}", "IEEEtran"),
    "elsarticle": (
        "",
        rf"\begin{{frontmatter}}{TITLE}{ABSTRACT}\end{{frontmatter}}",
        "elsarticle-num",
    ),
    "acmart": ("sigconf,natbib={natbib}", rf"{TITLE}{ABSTRACT}\maketitle", "ACM-Reference-Format"),
    "revtex4-2": ("aps,prl", rf"{TITLE}{ABSTRACT}\maketitle", "apsrev4-2"),
}


def picture(path, word):
    figure = Figure(figsize=(1, 1))
    figure.text(0.1, 0.5, word)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)


@pytest.fixture
def paper(folder):
    results = {"gap": ("1.6", "ms"), "tiny": (r"2.5\times10^{-4}", "1"), "rate": ("26.3", "1/s")}
    folder.write("figs/numbers.tex", numbers.definitions("study", results))
    folder.write("refs.bib", BIB)
    picture(folder / "figs/rate.pdf", "Drawn")
    write_float(folder / "figs/rate.tex", Float("rate", "Rate.", is_wide=False))
    with contextlib.chdir(folder.path):
        yield folder


def write(paper, body, preamble="", head=r"\documentclass{article}", file="main.tex"):
    lines = [head, r"\usepackage{graphicx}\input{figs/numbers}", preamble, r"\begin{document}"]
    paper.write(file, "\n".join([*lines, body, r"\end{document}", "SECRET afterthought"]))


def typeset():
    """The PDF's text, and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        read = pdf.typeset(Path("main.pdf"), Path("main.tex"), [], {})
    Receipt("", read=read).save(Path("main.pdf"))
    return text_of("main.pdf"), " ".join(str(warning.message) for warning in caught)


def pack(main="main.tex", extras=()):
    """The archive's files, and the warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        archive.pack(Path("source.zip"), Path(main), list(map(Path, extras)))
    with zipfile.ZipFile("source.zip") as packed:
        members = {name: packed.read(name) for name in packed.namelist()}
    return members, " ".join(str(w.message) for w in caught if w.category is not Note)


def as_on_arxiv(members, place, engine="pdflatex"):
    """A second account of arXiv's rules, apart from that of the code under test."""
    folder = Folder(place)
    for name, content in members.items():
        assert re.fullmatch(r"[\w+.,=/-]+", name, re.ASCII)
        is_product = name.endswith(".pdf") and name.replace(".pdf", ".tex") in members
        if not (is_product or name.endswith((".aux", ".eps"))):
            folder.write(name, "").write_bytes(content)
    script = f"{engine} -no-shell-escape -halt-on-error main"
    bibliography = "biber main &&" if "main.bbl" not in members and "refs.bib" in members else ""
    folder.run("sh", "-c", f"({script} && {bibliography} {script} && {script}) >/dev/null")
    return text_of(folder / "main.pdf")


@pytest.mark.parametrize(
    ("name", "by_biber"),
    [*((name, False) for name in CLASSES), ("IEEEtran", True), ("acmart", True)],
)
def test_a_journals_class_survives_arxiv_with_nothing_private(
    paper, tmp_path_factory, name, by_biber
):
    options, front, style = CLASSES[name]
    references = rf"\bibliographystyle{{{style}}}\bibliography{{{paper.path}/refs}}"
    write(
        paper,
        f"{front}\n\\section{{Of \\result{{gap}}}} 5\\,\\% \\cite{{cited}} % SECRET aside\n"
        f"\\input{{figs/rate}}\n" + (r"\printbibliography" if by_biber else references),
        r"\usepackage{biblatex}\addbibresource{refs.bib}" if by_biber else "",
        rf"\documentclass[{options.format(natbib=str(not by_biber).lower())}]{{{name}}}",
    )
    text, _ = typeset()
    assert text.count("1.6ms") >= 3
    assert all(word in text for word in ("Drawn", "Apple"))
    members, said = pack()
    assert (said, "main.bbl" in members) == ("", not by_biber)
    assert not re.search(rb"SECRET|vmfFolder|/tmp/", b"".join(members.values()))
    assert b"{figs/rate-fig.pdf}" in members["figs/rate.tex"]
    assert as_on_arxiv(members, tmp_path_factory.mktemp("arxiv")) == text
    assert (paper / "figs/rate.pdf").exists()


def test_a_number_in_headings_bookmarks_bold_text_and_siunitx(paper):
    write(
        paper,
        r"\tableofcontents\section{Gap \result{gap}, \result*{tiny}}A\uppercase{b \result{gap}}"
        r"\newpage\num{\resultvalue{tiny}} at \result{rate}, $x_{\result*{gap}}$\newpage"
        r"\thispagestyle{empty}\textbf{\result*{gap}}",
        r"\usepackage{siunitx,hyperref}\pagestyle{headings}\hypersetup{pdftitle=\result{gap}}",
    )
    text, said = typeset()
    assert all(part in text for part in ("GAP1.6ms", "AB1.6ms", "2.5×10−4at26.3s−1"))
    reader = pypdf.PdfReader("main.pdf")
    assert (said, reader.metadata.title) == ("", "1.6 ms")
    assert reader.outline[0].title == "Gap 1.6 ms, 2.5e-4"
    used = reader.pages[-1]["/Resources"]["/Font"].values()
    fonts = [font.get_object()["/BaseFont"] for font in used]
    assert all(re.search("CMBX|CMMIB|SFBX", font) for font in fonts)


def test_a_theorem_named_result_gets_a_way_out(paper):
    theorem = r"\newtheorem{result}{Result}"
    for keys in ({"preamble": theorem}, {"head": r"\documentclass{article}" + theorem}):
        write(paper, "Text", **keys)
        with pytest.raises(ValueError, match=r"\\def\\vmfPrefixOnly\{\}"):
            typeset()
    body = r"\begin{result}\vmfresult{gap}\end{result}"
    write(paper, body, theorem, r"\documentclass{article}\def\vmfPrefixOnly{}")
    assert "Result11.6ms" in typeset()[0]


def test_lists_are_made_afresh_and_packed(paper, tmp_path_factory):
    preamble = r"""\usepackage{nomencl}\makenomenclature
        \usepackage[acronym]{glossaries}\makeglossaries
        \newglossaryentry{f}{name=fade,description=Quince}\newacronym{l}{LCR}{Lemon}"""
    write(
        paper, r"\gls{f}\gls{l}\nomenclature{k}{Mango}\printnomenclature\printglossaries", preamble
    )
    left = {f"main.{end}": "Outdated" for end in ("nls", "nlo", "gls")}
    for name, content in left.items():
        paper.write(name, content)
    assert "kMango" in typeset()[0]
    paper.edit("main.tex", "Mango", "Melon")
    text, said = typeset()
    assert (said, text.count("Lemon")) == ("", 2)
    assert all(word in text for word in ("kMelon", "fadeQuince"))
    assert {name: (paper / name).read_text() for name in left} == left
    assert as_on_arxiv(pack()[0], tmp_path_factory.mktemp("arxiv")) == text


def test_eps_pictures_pairs_and_labels_of_another_document(paper, tmp_path_factory):
    picture(paper / "art/plot.eps", "First")
    picture(paper / "art/model.pdf", "Model")
    paper.write("art/model.tex", r"\includegraphics{model}")
    paper.write("more/supp.aux", "\\relax\n\\newlabel{far}{{S7}{1}}\n")
    body = r"\includegraphics[width=2cm]{plot.eps}\input{art/model}\ref{far}\include{apendix}"
    write(paper, body, r"\graphicspath{{./art/}}\usepackage{xr}\externaldocument{more/supp}")
    text, said = typeset()
    assert "FirstModelS7" in text
    assert "no apendix.tex" in said
    picture(paper / "art/plot.eps", "Second")
    os.utime(paper / "art/plot.eps", (0, 0))
    text, _ = typeset()
    assert "Second" in text
    assert as_on_arxiv(pack()[0], tmp_path_factory.mktemp("arxiv")) == text


@pytest.mark.parametrize("engine", ["xelatex", "lualatex"])
def test_the_engine_is_read_from_the_comment(paper, tmp_path_factory, engine):
    head = f"% !TEX program = {engine}\n\\documentclass{{article}}\\usepackage{{fontspec}}"
    write(paper, r"Größe \result{gap}\input{figs/rate}", head=head)
    text, _ = typeset()
    assert "Größe1.6ms" in text
    members, said = pack()
    assert json.loads(members["00README.json"])["process"] == {"compiler": "xelatex"}
    assert ("no LuaLaTeX" in said) == (engine == "lualatex")
    assert as_on_arxiv(members, tmp_path_factory.mktemp("arxiv"), "xelatex") == text


def test_a_failure_says_that_a_latexmkrc_is_not_read(paper):
    paper.write("latexmkrc", "$ENV{'TEXINPUTS'} = './styles//:';")
    write(paper, "Text", r"\usepackage{mystyle}")
    with pytest.raises(ValueError, match=r"(?s)mystyle.*latexmkrc"):
        typeset()


def test_names_that_arxiv_refuses_are_named(paper):
    for name in ("größe.pdf", ".cache/b.pdf"):
        picture(paper / name, "x")
    write(paper, r"\includegraphics{größe}\includegraphics{./.cache/b.pdf}", file="My Paper.tex")
    with pytest.raises(ValueError, match=r"My Paper\.tex, größe\.pdf, \.cache/b\.pdf"):
        pack("My Paper.tex")


def test_a_file_whose_comments_are_printed_keeps_them(paper):
    paper.write("listing.tex", "x = 1 % shown\n")
    write(paper, "\\verbatiminput{listing.tex} % SECRET\n", r"\usepackage{verbatim}")
    members, _ = pack()
    assert (b"shown" in members["listing.tex"], b"SECRET" in members["main.tex"]) == (True, False)


def test_dead_text_is_removed_wherever_it_stands(paper):
    paper.write("notes.txt", "Kept % SECRET\n\\endinput\nSECRET")
    write(
        paper,
        "One. \\iffalse SECRET \\ifx a b SECRET\\else SECRET\\fi \\else Two.\\fi \\if0 SECRET\\fi\n"
        "Three \\begin{comment}\nSECRET\n\\end{comment}\n\\input{notes.txt}\n"
        "\\clearpage\\end{document} SECRET",
        r"\usepackage{verbatim}",
    )
    members, said = pack()
    assert (said, b"SECRET" in b"".join(members.values())) == ("", False)
    assert b"Kept" in members["notes.txt"]


def passes(capsys):
    return capsys.readouterr().out.count("pass")


PRIVATE_PREAMBLE = r"""\usepackage{etoolbox,comment,xcolor,environ}
\usepackage[obeyFinal]{todonotes}\usepackage[final,commandnameprefix=always]{changes}
\usepackage{hyperref}\hypersetup{pdftitle={A title for the window}}
\newcommand{\bob}[1]{\textcolor{red}{#1}}\renewcommand{\bob}[1]{}
\newif\ifdraft\newcommand{\alice}[1]{\ifdraft\bob{#1}#1\fi}
\newcommand{\oldabstract}{We think that this is a good result. SECRET}
\NewDocumentCommand{\aside}{+m}{}\NewEnviron{reply}{}\excludecomment{response}
\long\def\cut#1\stop{}\newtoggle{long}"""
PRIVATE_BODY = r"""\section[A bookmark of its own]{Results}\label{where we start}
We think that this is a good result\bob{we think that this is a good result}.\alice{$SECRET$}
\todo[author=SECRET]{$SECRET^2$}\chdeleted{SECRET}\chreplaced{New}{SECRET}
\iftoggle{long}{$SECRET$}{Short}\aside{Ask SECRET}\aside{SECRET}\aside{Größe prüfen, SECRET}
\begin{reply}We think that this is a good result. But the SECRET says it is not.\end{reply}
\begin{response}
$SECRET$
\end{response}
\setbox0\vbox{\Huge\sffamily In fonts of its own $SECRET$}
\cut The SECRET stays between us. \stop\ifx ab Not this SECRET, $SECRET$.\fi
\begin{figure}\aside{A long remark about the SECRET of this figure}\caption{Short one}\end{figure}
Left\phantom{wide enough words}right \href{https://example.org/a b}{there} \ref{where we start}
\setbox0\vbox{\refstepcounter{section}This SECRET takes a number}\section{More}"""


@pytest.mark.parametrize(("engine", "by_biber"), [("pdflatex", False), ("xelatex", True)])
def test_hidden_text_is_removed_and_needed_text_stays(
    paper, tmp_path_factory, capsys, engine, by_biber
):
    head = f"% !TEX program = {engine}\n\\documentclass[final]{{article}}"
    if by_biber:
        head += r"\usepackage{biblatex}\addbibresource{refs.bib}"
    listing = r"\printbibliography" if by_biber else r"\bibliographystyle{plain}\bibliography{refs}"
    write(paper, rf"{PRIVATE_BODY}\cite{{cited}}{listing}", PRIVATE_PREAMBLE, head)
    typed, text = (paper / "main.tex").read_bytes(), typeset()[0]
    members, said = pack()
    assert (said, re.findall(rb".*SECRET.*", b"".join(members.values()))) == ("", [])
    assert passes(capsys) <= 27  # typesetting takes three more
    assert rb"\bob{}" in members["main.tex"]
    for needed in (b"wide enough words", b"A bookmark of its own", b"A title for the window"):
        assert needed in members["main.tex"]
    assert as_on_arxiv(members, tmp_path_factory.mktemp("arxiv"), engine) == text
    assert (paper / "main.tex").read_bytes() == typed


@pytest.mark.parametrize(
    "body",
    [
        r"\def\visit#1{\href{https://example.org/#1}{here}}\visit{some hidden words}",
        r"\def\name#1{\pdfbookmark{\romannumeral1 #1s}{a}}\name{some hidden words}Text",
        r"\def\name#1{\hypersetup{pdftitle=#1}}\name{some hidden words}Text",
        r"\ifcsname seen\endcsname Seen\fi\def\mark#1{\ifx&#1&\else\addtocontents{toc}{Seen}\fi}"
        r"\tableofcontents\mark{some hidden words}",
    ],
    ids=["link", "bookmark", "title", "next pass"],
)
def test_text_stays_if_anything_but_the_page_needs_it(paper, body):
    setting, _, rest = body.partition("Text") if "pdftitle" in body else ("", "", body)
    write(paper, rest or "Text", r"\usepackage{hyperref}" + setting)
    assert b"some hidden words" in pack()[0]["main.tex"]


def test_the_passages_are_counted(paper):
    paper.write(
        "main.tex", "\\documentclass{article}% a\n\\begin{document}\nA % b\n\\end{document}"
    )
    with pytest.warns(Note, match="removed 2 passages"):
        archive.pack(Path("source.zip"), Path("main.tex"))


def test_the_limit_of_the_search(paper, monkeypatch):
    monkeypatch.setattr(removal, "MOST_PASSES", 9)
    needed = "".join(rf"a\phantom{{blank number {n}}}b " for n in range(8))
    write(paper, needed)
    assert mentions(pack()[1], "9 passes", "public", "blank number 7")
    (paper / "source.zip").unlink()
    write(paper, needed + r"\setbox0\hbox{The second reviewer did not read it}")
    with pytest.raises(ValueError, match=r'main\.tex: "The second reviewer did not read it"'):
        pack()
    assert not (paper / "source.zip").exists()


def test_pages_that_change_with_every_pass_are_refused(paper):
    write(paper, r"\hspace{\pdfuniformdeviate 9999999sp}Text")
    with pytest.raises(ValueError, match="seed"):
        pack()


def test_comments_leave_data_files_and_stay_in_listings(paper, capsys):
    paper.write("run.csv", "# SECRET\nx,y\n1,2 % SECRET\n%3,9\n2,3\n")
    paper.write("code.py", "".join(f"x = {n}  # step number {n}\n" for n in range(40)))
    plot = r"\tikz{\begin{axis}\addplot table[col sep=comma]{run.csv};\end{axis}}"
    write(paper, plot + r"\verbatiminput{code.py}", r"\usepackage{pgfplots,verbatim,ifplatform}")
    members, _ = pack()
    assert members["run.csv"] == b"#\nx,y\n1,2 %\n%\n2,3\n"
    assert members["code.py"] == (paper / "code.py").read_bytes()
    assert passes(capsys) < 20


def photo(path, colour, **options):
    exif = Image.Exif()
    exif.update({0x013B: "SECRET", 0x011A: 200, 0x011B: 200, 0x0128: 2, 0x8825: {1: "N"}})
    image = Image.linear_gradient("L").resize((60, 40)).convert("RGB")
    image.paste(colour, (0, 0, 20, 20))
    image.save(path, exif=exif, **options)


@pytest.mark.parametrize("engine", ["pdflatex", "xelatex"])
def test_pictures_lose_their_metadata_and_keep_their_pixels(paper, engine):
    photo(paper / "site.jpg", "red", comment="SECRET", xmp=b"SECRET", progressive=True)
    content = (paper / "site.jpg").read_bytes()
    # As from a camera: no JFIF segment, so the size comes from Exif, and a video after the picture.
    (paper / "site.jpg").write_bytes(content[:2] + content[20:] + b"SECRET")
    (texts := PngImagePlugin.PngInfo()).add_text("Source", "SECRET")
    photo(paper / "plot.png", "blue", pnginfo=texts, dpi=(300, 300))
    scans = [Image.new("RGB", (30, 30), colour) for colour in ("red", "green", "blue")]
    keys = {"save_all": True, "append_images": scans[1:], "title": "SECRET", "comment": "SECRET"}
    scans[0].save(paper / "scans.pdf", **keys)
    body = r"\includegraphics{site.jpg}\includegraphics{plot.png}\includepdf[pages=2]{scans.pdf}"
    head = f"% !TEX program = {engine}\n\\documentclass{{article}}"
    write(paper, body, r"\usepackage{pdfpages}", head)
    members, _ = pack()
    assert b"SECRET" not in b"".join(members.values())
    for name in ("site.jpg", "plot.png"):
        with Image.open(io.BytesIO(members[name])) as packed, Image.open(paper / name) as original:
            assert packed.tobytes() == original.tobytes()
            assert packed.info["dpi"] == original.info["dpi"]
            assert not packed.getexif().get_ifd(0x8825)
    scanned = pypdf.PdfReader(io.BytesIO(members["scans.pdf"]))
    assert [len(page.get("/Resources", ())) > 0 for page in scanned.pages] == [False, True, False]
    assert (scanned.metadata, members["scans.pdf"].count(b"JFIF")) == (None, 1)
    assert scanned.pages[1].images[0].image.getpixel((9, 9))[1] == pytest.approx(128, abs=3)


def test_slides_that_share_their_resources_keep_only_what_the_used_page_draws(paper):
    for name in ("red", "blue"):
        photo(paper / f"{name}.jpg", name)
    slides = r"\includegraphics{red}\newpage\includegraphics{blue}"
    write(paper, slides, file="slides.tex")
    paper.run("pdflatex", "-interaction=batchmode", "slides")
    writer = pypdf.PdfWriter(clone_from="slides.pdf")
    first, second = (page["/Resources"]["/XObject"] for page in writer.pages)
    second.update(first)
    writer.write("deck.pdf")
    write(paper, r"\includegraphics[page=2]{deck}")
    deck = pack()[0]["deck.pdf"]
    assert (deck.count(b"JFIF"), b"SECRET" in deck) == (1, False)


@pytest.mark.parametrize(
    ("preamble", "body"),
    [
        (r"\usepackage{etoolbox}\def\x{}", r"\ifdefempty\x{}{a} Text"),
        (r"\usepackage{listings}\lstnewenvironment{code}{}{}", "\\begin{code}\n5 % 2\n\\end{code}"),
    ],
)
def test_a_draft_after_the_end_is_removed(paper, preamble, body):
    write(paper, f"% SECRET\n{body}", preamble)
    assert b"SECRET" not in pack()[0]["main.tex"]


@pytest.mark.parametrize(
    ("opening", "kept"),
    [
        (r"% sets \copyrightnotice", ""),
        ("% Mine\n% Copyright 2020", "% Mine\n% Copyright 2020\n"),
        ("% Under the LaTeX Project\n% Public License", None),
    ],
)
def test_a_package_keeps_its_notice_or_under_the_lppl_everything(paper, opening, kept):
    code = "\\newcommand\\copyrightnotice{Copyright}\n"
    package = paper.write("mine.sty", f"{opening}\n{code}% SECRET: who has the copyright?\n")
    if not kept:
        paper.edit("mine.sty", "copyright?", "rights?")
    write(paper, "Text", r"\usepackage{mine}")
    assert pack()[0]["mine.sty"].decode() == (package.read_text() if kept is None else kept + code)


def test_an_ordinary_paper_takes_few_passes(paper, capsys):
    preamble = r"""\usepackage{amsmath,amssymb, xcolor}\usepackage{tikz,cite,algorithmic,url}
        \hyphenation{op-tical net-works semi-conduc-tor}\usetikzlibrary{arrows, shapes}
        \newtheorem{lemma}{Lemma}\newcommand{\fig}[1]{Fig.~\ref{#1}}\newcommand{\vect}[1]{\mathbf{#1}}
        \def\BibTeX{{\rm B\kern-.05em{\sc i\kern-.025em b}\kern-.08em T\lower.7ex\hbox{E}X}}"""
    sentence = (
        "The efficient fading office of Müller finds {} unquestionably different fluctuations. "
    )
    prose = "".join(sentence.format("x" * (n % 7 + 1)) for n in range(150))
    body = rf"""\title{{Fades}}\author{{A.~Author,~\IEEEmembership{{Senior Member,~IEEE}}
        \thanks{{Manuscript received in spring.}}}}\markboth{{Some Letters}}{{}}\maketitle
        \begin{{IEEEkeywords}}Level crossing, fading.\end{{IEEEkeywords}}
        \section{{First steps}}\label{{first steps}}\IEEEPARstart{{T}}{{his}} is Sta\'nczak's
        \textcolor{{red}}{{model}}\footnote{{See \url{{a.example/b c}} too.}} in \fig{{setup}}.
        \begin{{figure}}[htbp]\begin{{tikzpicture}}[every node/.style={{draw, rounded corners}}]
        \draw[thick, dashed] (0,0) rectangle (1,1) node[above right] {{Base station}};
        \end{{tikzpicture}}\caption{{The set-up.}}\label{{setup}}\end{{figure}}
        \begin{{table}}[!t]\begin{{tabular}}{{|lcc rr|}}Speed & 3\,km/h\end{{tabular}}\end{{table}}
        \begin{{align}} \vect{{abcd}} &= 1 \quad \text{{for all users}} \end{{align}}
        \vskip 0pt plus 1fil {prose}"""
    write(paper, body, preamble, r"\documentclass[journal]{IEEEtran}")
    assert pack()[1] == ""
    assert passes(capsys) <= 12


def test_of_another_document_only_the_labels_in_use_are_packed(paper):
    paper.write("reply.tex", r"\documentclass{article}\begin{document}SECRET\end{document}")
    write(paper, r"See \ref{far}.", r"\usepackage{xr}\externaldocument{reply}")
    with pytest.raises(ValueError, match="far"):
        pack()
    paper.write("reply.aux", "\\newlabel{far}{{S7}{1}}\n\\newlabel{rude}{{SECRET}{1}}\n")
    members, _ = pack()
    assert set(members) == {"main.tex", "figs/numbers.tex"}
    assert b"SECRET" not in members["main.tex"]


def test_keywords_leave_a_bbl_of_biblatex(paper):
    paper.edit("refs.bib", "year = {2001},", "year = {2001}, keywords = {SECRET, more},")
    preamble = r"\usepackage[backend=bibtex]{biblatex}\addbibresource{refs.bib}"
    write(paper, r"\cite{cited}\printbibliography", preamble)
    assert b"SECRET" not in b"".join(pack()[0].values())


def test_the_date_is_todays(paper):
    write(paper, r"\today", r"\usepackage{datetime2}")
    assert datetime.date.today().isoformat() in typeset()[0]


def test_the_authors_files_for_arxiv_are_packed_and_an_unnamed_picture_is_named(paper):
    paper.write("anc/data.m", "% kept")
    paper.write("00README.json", '{"stamp": false}')
    picture(paper / "art/dot.pdf", "x")
    write(paper, r"\def\art{art}\includegraphics{\art/dot}")
    members, said = pack(extras=["anc/data.m", "00README.json"])
    readme = json.loads(members["00README.json"])
    assert (readme["stamp"], readme["sources"][0]["filename"]) == (False, "main.tex")
    assert members["anc/data.m"] == b"% kept"
    assert re.search("art/dot.pdf.*unused", said)


def test_fonts(paper):
    def with_font(font):
        head = "% !TEX program = xelatex\n\\documentclass{article}\\usepackage{fontspec}"
        write(paper, "Text", rf"\setmainfont{font}", head)
        return pack()

    installed = subprocess.check_output(["kpsewhich", "lmsans10-regular.otf"], text=True).strip()
    (paper / "fonts").mkdir()
    shutil.copy(installed, paper / "fonts/mine.otf")
    assert "by its name" in with_font("{FreeSerif}")[1]
    assert "fonts/mine.otf" in with_font("{mine.otf}[Path=fonts/]")[0]
    with pytest.raises(ValueError, match=r"mine\.otf"):
        with_font(f"{{mine.otf}}[Path={paper.path}/fonts/]")

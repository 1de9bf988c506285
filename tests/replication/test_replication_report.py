"""`make verify`, its report and `make paper`, in one copy of the repository."""

import hashlib
import json
import os
import re
import shutil
from importlib import metadata

import pypdf
import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.ui import WebDriverWait
from support import BIN, PAPER_FIGURES, Folder, checkout, jobs, needs, text_of

from vmf_fading._manuscript import tex
from vmf_fading._manuscript.verdicts import read_verdicts

pytestmark = pytest.mark.extended
CLAIMS = "results/verification/claims.csv"
needs_tex = needs(tex.is_installed(), "TeX")


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = checkout(tmp_path_factory.mktemp("verified"))
    assert "fails: 0" in folder.make("verify")
    return folder


def failed(folder):
    return [row for row in read_verdicts(folder / CLAIMS) if row["verdict"] == "fails"]


def test_every_numbered_result_has_a_verdict(built):
    rows = read_verdicts(built / CLAIMS)
    assert {f"eq. {n}" for n in [*range(6, 23), 32, 37]} <= {row["place"] for row in rows}
    assert all(float(row["measured"]) <= float(row["tolerance"]) for row in rows)
    (narrower,) = (row["detail"] for row in rows if row["verdict"] == "narrower")
    assert "0.20712 f_m near κ = 6.816" in narrower
    holding = " ".join(row["claim"] + row["detail"] for row in rows if row["verdict"] == "holds")
    assert "1.71 times" in holding
    assert all(words in holding for words in ("sub-carrier", "dominant path", "two moving ends"))
    definitions = {row["place"] for row in rows if row["kind"] == "definition"}
    assert {"eq. 7", "eq. 21"} <= definitions
    assert not definitions & {"eq. 13", "eq. 18"}
    assert built.run("git", "status", "--porcelain") == ""


def test_the_docs_and_the_console_give_the_same_counts(built):
    kinds = [row["kind"] for row in read_verdicts(built / CLAIMS)]
    counts = f"{kinds.count('check')} checks", f"{kinds.count('definition')} definitions"
    pages = [(built / name).read_text() for name in ("README.md", "docs/reviewer.md")]
    for text in (*pages, built.make("verify")):
        assert all(count in text for count in counts)


def test_provenance(built):
    record = json.loads((built / "results/verification/provenance.json").read_text())
    assert record["commit"] == built.run("git", "rev-parse", "HEAD").strip()
    assert record["version"] == metadata.version("vmf-fading")
    assert record["packages"]["pypdf"] == pypdf.__version__
    assert list(record["studies"][0]["figures"]) == PAPER_FIGURES
    for name in PAPER_FIGURES:
        for path in (f"results/paper/{name}.csv", f"manuscript/figs/{name}.pdf"):
            assert record["sha256"][path] == hashlib.sha256((built / path).read_bytes()).hexdigest()


def test_a_reference_value_off_by_a_millionth_fails_until_refreshed(copy):
    reference = "results/reference/lcr_vmf_vs_kappa.csv"
    line = (copy / reference).read_text().splitlines()[99]
    value = line.split(",")[-2]
    copy.edit(reference, line, line.replace(value, repr(float(value) * (1 + 1e-6))))
    assert re.search(
        r"lcr_vmf_vs_kappa: 1 diff.*\n +row 100 .* 1.0e-06 off", copy.make("verify", status=2)
    )
    copy.make("reference")
    assert "fails: 0" in copy.make("verify")


@needs_tex
def test_a_wrong_formula_fails_even_with_a_refreshed_reference_and_the_build_says_so(copy):
    (copy / "results/paper/png/dopp_stat_stddev.png").unlink()
    shutil.rmtree(copy / ".snakemake")
    assert not [job for job in jobs(copy.make("verify")) if job.startswith(("claims", "table"))]
    wrong = "w, np.sqrt(3 / 2 * across)"  # the spread of two dimensions
    copy.edit("src/vmf_fading/_equations/closed_form.py", "w, np.sqrt(across)", wrong)
    # One channel for each count shows this fault, and spares a second full verification.
    claims = "src/vmf_fading/_replication/equation_claims.py"
    copy.edit(claims, "[0, 10, 100], [30]), *product([1, 1e3, 1e6], [0, 90])", "[10], [30])")
    copy.edit(claims, "[0, 10, 1e6], [60, 180]", "[10], [60]")
    copy.make("reference")
    assert "dopp_stat_stddev: the same" in copy.make("verify", status=2)
    places = {row["place"] for row in failed(copy) if 0.1 < float(row["measured"]) < 0.5}
    assert places >= {"eq. 13", "eq. 15", "eq. 18", "eq. 19", "eq. 21", "eq. 22"}
    assert "Warning: claims: eq. 18 fails" in copy.make("paper")


@pytest.fixture
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    for flag in ["headless", "no-first-run", *(f"disable-{name}" for name in quiet)]:
        options.add_argument(f"--{flag}")
    options.add_argument("--window-size=1500,1000")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND")  # the report must work offline
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@needs(shutil.which("chromium") and shutil.which("chromedriver"), "Chromium and its driver")
def test_the_report_in_a_browser(built, browser):
    def find(xpath):
        return WebDriverWait(browser, 60).until(lambda _: browser.find_element(By.XPATH, xpath))

    def show(category, row, content):
        browser.get((built / "results/verification/report.html").as_uri())
        find(f"//a[contains(., '{category}')]").click()

        def open_row(_):
            """Click until the row is open, since a page that is still drawing may lose a click."""
            eye = f"//tr[td = '{row}']//a[@iconname = 'eye']"
            return browser.find_elements(By.XPATH, content) or find(eye).click()

        return WebDriverWait(browser, 60, poll_frequency=2).until(open_row)[0]

    starts = [
        "Doppler spread against the",
        "Crossing rate by",
        "Crossing rate for",
        "Fade duration",
    ]
    captions = dict(zip(PAPER_FIGURES, starts, strict=True))
    for name in PAPER_FIGURES:
        picture = show("Figures and tables", name, "//img[starts-with(@src, 'data:image/png')]")
        WebDriverWait(browser, 60).until(lambda _, p=picture: p.get_property("naturalWidth"))
        find(f"//tr[td = '{name}']//a[@iconname = 'information-circle']").click()
        find(f"//p[contains(., '{captions[name]}')]")
        assert '{"' not in find("//body").text
        assert f"filename={name}.csv" in (built / "results/verification/report.html").read_text()

    browser.switch_to.frame(show("Claims", "claims.html", "//iframe"))
    page = find("//table").text
    assert all(row["claim"] in page for row in read_verdicts(built / CLAIMS))


def test_without_tex_the_packages_are_named(copy, tmp_path):
    for needed_by_snakemake in ("bash", "which"):
        (tmp_path / needed_by_snakemake).symlink_to(shutil.which(needed_by_snakemake))
    output = copy.build("config.yaml", "paper", env={"PATH": f"{BIN}:{tmp_path}"}, status=1)
    assert "apt-get install latexmk" in output


@needs_tex
def test_the_manuscript_follows_the_config_and_the_verdicts_do_not(built, copy):
    copy.edit("config.yaml", "kappa: 10\n", "kappa: 12\n      f_max_hz: 50\n")
    for name in ("config.yaml", "manuscript/manuscript.tex"):
        copy.write(name, (copy / name).read_text().replace("lcr_vmf_vs_beta", "renamed"))
    said = copy.make("paper")
    assert "Warning" not in said
    assert "The original fixes κ = 10 in its Fig. 2" in said
    assert (copy / CLAIMS).read_bytes() == (built / CLAIMS).read_bytes()
    plots = read_verdicts(copy / "results/verification/plots.csv")
    assert [row["verdict"] for row in plots] == ["holds", "holds"]
    pdf = copy / "manuscript/manuscript.pdf"
    text = text_of(pdf)
    assert "motionatκ=12." in text
    assert "oursdepartsfromthat" in text
    (rate,) = (row for row in read_verdicts(copy / CLAIMS) if row["place"] == "eq. 18")
    assert f"within{100 * float(rate['measured']):.1f}%" in text
    captions = ["1.Doppler", "2.Crossingrateby", "3.Crossingratefor", "4.Fade", "5.(a)Counted"]
    assert all(f"Fig.{caption}" in text for caption in captions)
    Folder(copy / "manuscript").run("sh", "-c", "latexmk -interaction=nonstopmode >/dev/null")


@needs_tex
def test_the_source_archive_compiles_alone(copy, tmp_path):
    assert "Warning" not in copy.make("arxiv")
    assert len(pypdf.PdfReader(copy / "manuscript/manuscript.pdf").pages) == 4
    alone = Folder(tmp_path / "alone")
    shutil.unpack_archive(copy / "manuscript/source.zip", alone.path)
    shutil.rmtree(copy.path)
    for _ in range(2):
        alone.run("pdflatex", "-halt-on-error", "manuscript.tex")
    assert not re.search("Overfull|undefined", (alone / "manuscript.log").read_text("latin-1"))
    assert "arXiv:2506.05898" in text_of(alone / "manuscript.pdf")

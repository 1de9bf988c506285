# Our replication report: `make paper` for the PDF, `make arxiv` for its source.

from vmf_fading._manuscript.archive import INSTALL_TEX, tex_is_installed
from vmf_fading._pipeline.build import stop

SHOWN = "simulated_lcr"
SOURCES = {  # name in the archive: file
    "manuscript.tex": here(ROOT / "manuscript/manuscript.tex"),
    "generated/results.tex": "manuscript/generated/results.tex",
    **{f"figs/{path.name}": path for path in STUDY.pdfs},
    f"figs/{SHOWN}.pdf": SIMULATED.figs_dir / f"{SHOWN}.pdf",
}


localrules:
    numbers_tex,
    arxiv,
    paper,


rule numbers_tex:
    input:
        data=[CLAIMS, *STUDY.tables, *SIMULATED.tables],
        code=code("numbers_tex.py"),
    output:
        SOURCES["generated/results.tex"],
    log:
        "results/verification/work/numbers_tex.log",
    params:
        job=constants(
            simulation=SIMULATED.figures[SHOWN].simulation
            | {"traces": SIMULATED.figures[SHOWN].traces}
        ),
    message:
        "numbers_tex: {output}"
    shell:
        ON_DATA


rule arxiv:
    input:
        data=list(SOURCES.values()),
        code=code("pack.py"),
    output:
        "manuscript/source.zip",
    log:
        "results/verification/work/arxiv.log",
    params:
        job=constants(names=list(SOURCES)),
    message:
        "arxiv: {output}"
    shell:
        ON_DATA


rule paper:
    """Compiled from the archive in an empty folder, so the archive cannot lack a file."""
    input:
        # Asked while the jobs are planned, so that nobody waits for this news.
        data=lambda _: (
            rules.arxiv.output if tex_is_installed() else stop(INSTALL_TEX, 1)
        ),
        code=code("latexmk.py"),
    output:
        "manuscript/manuscript.pdf",
    log:
        "results/verification/work/paper.log",
    params:
        job=constants(),
    message:
        "paper: {output}"
    shell:
        ON_DATA

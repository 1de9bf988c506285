# Our replication report: `make paper` for the PDF, `make arxiv` for its source.

from vmf_fading._paper.archive import INSTALL_TEX, tex_version
from vmf_fading._common.errors import stop

SHOWN = "simulated_lcr"
SOURCES = {  # name in the archive: file
    "manuscript.tex": os.path.relpath(ROOT / "manuscript/manuscript.tex"),
    "generated/results.tex": "manuscript/generated/results.tex",
    **{f"figs/{name}.pdf": STUDY.figs_dir / f"{name}.pdf" for name in STUDY.figures},
    f"figs/{SHOWN}.pdf": SIMULATED.figs_dir / f"{SHOWN}.pdf",
    f"figs/{SHOWN}.tex": SIMULATED.figs_dir / f"{SHOWN}.tex",
}


rule numbers_tex:
    input:
        CLAIMS,
        STUDY.tables,
        SIMULATED.tables,
    output:
        SOURCES["generated/results.tex"],
    log:
        "results/verification/work/numbers_tex.log",
    localrule: True
    params:
        program=job("_paper.generated:write_definitions"),
        plan=lambda _: BUILD.name(SIMULATED.figures[SHOWN].values.series[0].shards[-1]),
    message:
        "numbers_tex: {output}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


rule arxiv:
    input:
        list(SOURCES.values()),
    output:
        "manuscript/source.zip",
    log:
        "results/verification/work/arxiv.log",
    localrule: True
    params:
        program=job("_paper.archive:pack"),
        plan=BUILD.name(list(SOURCES)),
    message:
        "arxiv: {output}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


rule paper:
    """Compiled from the archive in an empty folder, so the archive cannot lack a file."""
    input:
        rules.arxiv.output,
    output:
        "manuscript/manuscript.pdf",
    log:
        "results/verification/work/paper.log",
    localrule: True
    params:
        program=job("_paper.archive:compile_pdf"),
        # Asked while the jobs are planned, so that nobody waits for this news.
        plan=lambda _: BUILD.name(tex_version() or stop(INSTALL_TEX, 1)),
    message:
        "paper: {output}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"

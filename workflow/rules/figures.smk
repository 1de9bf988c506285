# From a table to its figure.

DRAWING = [*code("render.py"), here(SRC / "vmf_fading/_figures/ieee.mplstyle")]


localrules:
    render,
    preview,


rule render:
    input:
        data=STUDY.results_dir / "{figure}.csv",
        code=DRAWING,
    output:
        STUDY.figs_dir / "{figure}.pdf",
    log:
        STUDY.results_dir / "work/{figure}/render.log",
    params:
        job=job("look", file_format="pdf"),
        versions=GRAPHICS,
    message:
        "render: {output}"
    shell:
        ON_DATA


rule preview:
    """The same figure as a PNG, for the report and the docs."""
    input:
        data="results/{study}/{figure}.csv",
        code=DRAWING,
    output:
        report(
            "results/{study}/png/{figure}.png",
            caption="../report/figure.rst",
            category="Figures and tables",
            labels={"figure": "{figure}", "file": "figure"},
        ),
    log:
        WORK + "/preview.log",
    params:
        job=job("look", file_format="png"),
        caption=lambda wildcards: figure_of(wildcards).caption(),
        versions=GRAPHICS,
    message:
        "preview: {output}"
    shell:
        ON_DATA

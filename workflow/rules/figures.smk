# From values to a table, and from tables to a figure.

from vmf_fading._plan.appearance import Drawing


def study_of(wildcards):
    return BUILD.named(wildcards.get("study", STUDY.name))


def figure_of(wildcards):
    return BUILD.figure(study_of(wildcards).name, wildcards.figure)


def tables_of(wildcards):
    folder = study_of(wildcards).results_dir
    return [f"{folder}/{name}.csv" for name in figure_of(wildcards).tables]


localrules:
    table,
    render,
    caption,
    preview,


ruleorder: render > preview


rule table:
    input:
        lambda w: PLANS.values(study_of(w), w.figure) if figure_of(w).values else [],
    output:
        report(
            "results/{study}/{figure}.csv",
            caption="../report/table.rst",
            category="Figures and tables",
            labels={"figure": "{figure}", "file": "table"},
        ),
    log:
        "results/{study}/work/{figure}/table.log",
    params:
        plan=lambda w: PLANS.name(PLANS.table(study_of(w), w.figure)),
    message:
        "table: {output}"
    shell:
        "{CALL} _pipeline.table_writer:write_table {params.plan} {output:q} {input:q} 2> {log:q}"


rule render:
    input:
        tables_of,
    output:
        STUDY.figs_dir / "{figure}.{suffix}",
    log:
        STUDY.results_dir / "work/{figure}/{suffix}.log",
    params:
        plan=lambda w: PLANS.name(Drawing(figure_of(w).sheet, w.suffix)),
    message:
        "render: {output}"
    shell:
        "{CALL} _figures.render:render {params.plan} {output:q} {input:q} 2> {log:q}"


rule caption:
    """The float that includes the PDF."""
    output:
        STUDY.figs_dir / "{figure}.tex",
    log:
        STUDY.results_dir / "work/{figure}/tex.log",
    params:
        plan=lambda w: PLANS.name(figure_of(w).latex),
    message:
        "caption: {output}"
    shell:
        "{CALL} _figures.latex:write_float {params.plan} {output:q} 2> {log:q}"


rule preview:
    """The same figure as a small PNG, for the report and the docs."""
    input:
        tables_of,
    output:
        report(
            "results/{study}/png/{figure}.png",
            caption="../report/figure.rst",
            category="Figures and tables",
            labels={"figure": "{figure}", "file": "figure"},
        ),
    log:
        "results/{study}/work/{figure}/preview.log",
    params:
        plan=lambda w: PLANS.name(Drawing(figure_of(w).sheet, "png", dpi=250)),
        caption=lambda w: figure_of(w).summary,
    message:
        "preview: {output}"
    shell:
        "{CALL} _figures.render:render {params.plan} {output:q} {input:q} 2> {log:q}"

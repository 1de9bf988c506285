# From values to a table, and from tables to a figure.


rule table:
    """A figure's tidy CSV."""
    input:
        lambda w: BUILD.values(w.figure),
    output:
        report(
            RESULTS / "{figure}.csv",
            caption="../report/table.rst",
            category="Figures and tables",
            labels={"figure": "{figure}", "file": "table"},
        ),
    log:
        WORK / "{figure}/table.log",
    wildcard_constraints:
        figure=BUILD.any_table,
    localrule: True
    params:
        quantity=lambda w: BUILD.about_figure(w.figure).quantity,
        methods=lambda w: BUILD.about_figure(w.figure).methods,
        parameters=lambda w: BUILD.about_figure(w.figure).parameters,
        program=job("_pipeline.table_writer:write_table"),
        plan=lambda w: BUILD.name(BUILD.table(w.figure)),
    message:
        "table: {output}\n"
        "    {params.quantity} by {params.methods} at {params.parameters}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


rule render:
    """A figure, drawn from its CSV."""
    input:
        lambda w: BUILD.tables(w.figure),
    output:
        FIGS / "{figure}.{suffix}",
    log:
        WORK / "{figure}/{suffix}.log",
    wildcard_constraints:
        figure=BUILD.any_figure,
        suffix=BUILD.any_picture_format,
    priority: -1  # the slow jobs come last and together, so that no core is idle at the end
    localrule: True
    params:
        quantity=lambda w: BUILD.about_figure(w.figure).quantity,
        methods=lambda w: BUILD.about_figure(w.figure).methods,
        parameters=lambda w: BUILD.about_figure(w.figure).parameters,
        program=job("_figures.render:render"),
        plan=lambda w: BUILD.name(BUILD.drawing(w.figure, w.suffix)),
    message:
        "render: {output}\n"
        "    {params.quantity} by {params.methods} at {params.parameters}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


rule caption:
    """The LaTeX float that includes the figure."""
    output:
        FIGS / "{figure}.tex",
    log:
        WORK / "{figure}/tex.log",
    wildcard_constraints:
        figure=BUILD.any_float,
    localrule: True
    params:
        caption=lambda w: BUILD.figure(w.figure).latex.caption,
        program=job("_figures.latex:write_float"),
        plan=lambda w: BUILD.name(BUILD.figure(w.figure).latex),
    message:
        "caption: {output}\n    {params.caption}"
    shell:
        "{params.program} {params.plan} {output:q} 2> {log:q}"


rule latex_table:
    """The figure's values as a booktabs float."""
    input:
        lambda w: BUILD.tables(w.figure),
    output:
        FIGS / "{figure}_table.tex",
    log:
        WORK / "{figure}/latex_table.log",
    wildcard_constraints:
        figure=BUILD.any_table,
    localrule: True
    params:
        digits=lambda w: BUILD.figure(w.figure).digits,
        program=job("_manuscript.latex_table:write_table"),
        plan=lambda w: BUILD.name(BUILD.latex_table(w.figure)),
    message:
        "latex_table: {output}\n    with {params.digits} digits"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


ruleorder: caption > latex_table


rule preview:
    """The same figure as a small PNG, for the report and the docs."""
    input:
        lambda w: BUILD.tables(w.figure),
    output:
        report(
            RESULTS / "png/{figure}.png",
            caption="../report/figure.rst",
            category="Figures and tables",
            labels={"figure": "{figure}", "file": "figure"},
        ),
    log:
        WORK / "{figure}/preview.log",
    wildcard_constraints:
        figure=BUILD.any_figure,
    localrule: True
    params:
        caption=lambda w: as_param(BUILD.figure(w.figure).summary),
        rst_caption=lambda w: as_rst(BUILD.figure(w.figure).summary),
        program=job("_figures.render:render"),
        plan=lambda w: BUILD.name(BUILD.drawing(w.figure, "png", dpi=250)),
    message:
        "preview: {output}\n    {params.caption}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


ruleorder: render > preview


rule prune:
    """Remove the outputs that the study no longer makes, and values that it no longer needs."""
    log:
        WORK / "prune.log",
    localrule: True
    params:
        program=job("_pipeline.pruning:prune"),
        plan=lambda _: BUILD.name(BUILD.unused()),
    shell:
        "{params.program} {params.plan} 2> {log:q}"

# From a figure's grid to its table: one rule for each method, and one that joins them.


localrules:
    closed_form,
    quadrature,
    table,


rule closed_form:
    input:
        code=code("closed_form.py"),
    output:
        WORK + "/closed_form.npy",
    log:
        WORK + "/closed_form.log",
    params:
        job=job("grid"),
        versions=NUMERICS,
    message:
        "closed_form: {wildcards.figure}"
    shell:
        ALONE


rule quadrature:
    input:
        code=code("quadrature.py"),
    output:
        WORK + "/quadrature.npy",
    log:
        WORK + "/quadrature.log",
    params:
        job=job("grid"),
        versions=NUMERICS,
    message:
        "quadrature: {wildcards.figure}"
    shell:
        ALONE


rule simulation:
    """One shard: some of the traces, of every channel in the grid."""
    input:
        code=code("simulation.py"),
    output:
        WORK + "/simulation.{traces}.npy",
    log:
        WORK + "/simulation.{traces}.log",
    threads: 1
    resources:
        mem_mb=1500,
        runtime=lambda wildcards: figure_of(wildcards).shard_minutes,
    params:
        job=lambda w: job("grid", "simulation", traces=w.traces)(w),
        versions=NUMERICS,
    message:
        "simulation: {wildcards.figure}, traces {wildcards.traces}"
    shell:
        ALONE


rule table:
    input:
        data=values_of,
        code=code("table.py"),
    output:
        report(
            "results/{study}/{figure}.csv",
            caption="../report/table.rst",
            category="Figures and tables",
            labels={"figure": "{figure}", "file": "table"},
        ),
    log:
        WORK + "/table.log",
    params:
        job=job("grid", "unit", "methods"),
    message:
        "table: {output}"
    shell:
        ON_DATA

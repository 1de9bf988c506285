# The values of one series by one method. The plan's name is part of the path, so a job that
# waits in a queue cannot be given another, and a series that is not edited is not redone.


rule closed_form:
    """By formula, exact or approximate."""
    output:
        WORK / "{figure}/{plan}/closed_form.npy",
    log:
        WORK / "{figure}/{plan}/closed_form.log",
    wildcard_constraints:
        figure=BUILD.any_table,
    localrule: True
    params:
        quantity=lambda w: BUILD.about_values(w).quantity,
        method=lambda w: BUILD.about_values(w).methods,
        parameters=lambda w: BUILD.about_values(w).parameters,
        program=job("_pipeline.values:closed_form"),
        plan="{plan}",
    message:
        "closed_form: {wildcards.figure}\n"
        "    {params.quantity} by {params.method} at {params.parameters}"
    shell:
        "{params.program} {params.plan} {output:q} 2> {log:q}"


rule quadrature:
    """By numerical integration."""
    output:
        WORK / "{figure}/{plan}/quadrature.npy",
    log:
        WORK / "{figure}/{plan}/quadrature.log",
    wildcard_constraints:
        figure=BUILD.any_table,
    localrule: True
    params:
        quantity=lambda w: BUILD.about_values(w).quantity,
        method="quadrature",
        parameters=lambda w: BUILD.about_values(w).parameters,
        program=job("_pipeline.values:quadrature"),
        plan="{plan}",
    message:
        "quadrature: {wildcards.figure}\n"
        "    {params.quantity} by {params.method} at {params.parameters}"
    shell:
        "{params.program} {params.plan} {output:q} 2> {log:q}"


rule formula:
    """By the study's own formula."""
    output:
        WORK / "{figure}/{plan}/formula.npy",
    log:
        WORK / "{figure}/{plan}/formula.log",
    wildcard_constraints:
        figure=BUILD.any_table,
    localrule: True
    params:
        quantity=lambda w: BUILD.about_values(w).quantity,
        method=lambda w: BUILD.about_values(w).methods,
        parameters=lambda w: BUILD.about_values(w).parameters,
        program=job("_pipeline.values:formula"),
        plan="{plan}",
    message:
        "formula: {wildcards.figure}\n"
        "    {params.quantity} by {params.method} at {params.parameters}"
    shell:
        "{params.program} {params.plan} {output:q} 2> {log:q}"


rule simulation:
    """One shard: some of the traces, of every channel in the grid."""
    output:
        WORK / "{figure}/{plan}/simulation.{traces}.npy",
    log:
        WORK / "{figure}/{plan}/simulation.{traces}.log",
    wildcard_constraints:
        figure=BUILD.any_table,
        traces=r"\d+-\d+",
    threads: 1
    resources:
        mem_mb=1500,
        runtime=lambda w: BUILD.minutes(w.plan),
    params:
        quantity=lambda w: BUILD.about_values(w).quantity,
        method="simulation",
        parameters=lambda w: BUILD.about_values(w).parameters,
        program=job("_pipeline.values:simulation"),
        plan="{plan}",
    message:
        "simulation: {wildcards.figure}, traces {wildcards.traces}\n"
        "    {params.quantity} by {params.method} at {params.parameters}"
    shell:
        "{params.program} {params.plan} {output:q} 2> {log:q}"


rule measurement:
    """Of a recording, and of the model that is fitted to it."""
    output:
        WORK / "{figure}/{plan}/measurement.npy",
    log:
        WORK / "{figure}/{plan}/measurement.log",
    wildcard_constraints:
        figure=BUILD.any_table,
    localrule: True
    params:
        quantity=lambda w: BUILD.about_values(w).quantity,
        method=lambda w: BUILD.about_values(w).methods,
        parameters=lambda w: BUILD.about_values(w).parameters,
        program=job("_pipeline.values:measurement"),
        plan="{plan}",
    message:
        "measurement: {wildcards.figure}\n"
        "    {params.quantity} by {params.method} at {params.parameters}"
    shell:
        "{params.program} {params.plan} {output:q} 2> {log:q}"

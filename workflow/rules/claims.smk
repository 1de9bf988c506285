# What our replication report adds to any study's paper: a verdict on each of the original's claims,
# and a figure from a second study. A Snakefile of yours can add to PAPER in the same way.

from vmf_fading._pipeline.opening import FILE_KEY


module simulated:
    snakefile:
        str(ROOT / "Snakefile")
    config:
        {FILE_KEY: ROOT / "manuscript/paper_simulation.yaml"}


use rule * from simulated as simulated_*


CLAIMS, PLOT_CHECKS = (
    "results/verification/claims.csv",
    "results/verification/plots.csv",
)
PAPER.inputs += [*simulated.STUDY.drawings, "manuscript/generated/claims.tex"]
PAPER.checks += [CLAIMS, PLOT_CHECKS]


rule claims:
    """It reads no study. It succeeds whatever the verdicts are, and warns of each that fails."""
    output:
        report(CLAIMS, category="Claims", labels={"file": "claims.csv"}),
    log:
        WORK / "claims.log",
    localrule: True
    params:
        program=job("_paper.verdicts:write_claims"),
        plan=BUILD.name(None),
    message:
        "claims: {output}"
    shell:
        "{params.program} {params.plan} {output:q} 2> {log:q}"


rule plot_checks:
    input:
        STUDY.tables,
    output:
        report(PLOT_CHECKS, category="Claims", labels={"file": "plots.csv"}),
    log:
        WORK / "plot_checks.log",
    localrule: True
    params:
        program=job("_paper.verdicts:write_plot_checks"),
        plan=BUILD.name(
            [
                name
                for name, figure in STUDY.figures.items()
                if figure.values
                and (band := figure.sheet.plots[0].series[0].band)
                and band.parameter == "beta_deg"
            ]
        ),
    message:
        "plot_checks: {output}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


rule claims_tex:
    input:
        CLAIMS,
        PLOT_CHECKS,
    output:
        "manuscript/generated/claims.tex",
    log:
        WORK / "claims_tex.log",
    localrule: True
    params:
        program=job("_paper.generated:write_definitions"),
        plan=BUILD.name(None),
    message:
        "claims_tex: {output}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


rule claims_page:
    input:
        CLAIMS,
        PLOT_CHECKS,
    output:
        report(
            "results/verification/claims.html",
            caption="../report/claims.rst",
            category="Claims",
            labels={"file": "claims.html"},
        ),
    log:
        WORK / "claims_page.log",
    localrule: True
    params:
        program=job("_paper.verdicts:write_page"),
        plan=BUILD.name(None),
    message:
        "claims_page: {output}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


rule evidence:
    """All that the report of `make verify` shows."""
    input:
        rules.provenance.output,
        rules.claims_page.output,
        STUDY.previews,
        simulated.STUDY.previews,
    localrule: True

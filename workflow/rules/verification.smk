# The reviewer's evidence: `make verify`, and `make reference` to refresh the tables.

from vmf_fading._paper.provenance import record_of
from vmf_fading._pipeline.opening import FILE_KEY


module simulated:
    snakefile:
        str(ROOT / "Snakefile")
    config:
        {FILE_KEY: ROOT / "manuscript/paper_simulation.yaml"}


use rule * from simulated exclude all, prune as simulated_*


SIMULATED = simulated.STUDY
REFERENCE = Path("results/reference")
FROZEN = sorted(REFERENCE.glob("*.csv"))
CLAIMS = "results/verification/claims.csv"


rule claims:
    """Succeeds whatever the verdicts are, so that a failure leaves its table behind."""
    input:
        STUDY.tables,
        SIMULATED.tables,
        FROZEN,
    output:
        report(CLAIMS, category="Claims", labels={"file": "claims.csv"}),
    log:
        "results/verification/work/claims.log",
    localrule: True
    params:
        program=job("_paper.verdicts:write_claims"),
        plan=BUILD.name(sorted({path.stem for path in [*STUDY.tables, *FROZEN]})),
    message:
        "claims: {output}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


rule claims_page:
    input:
        CLAIMS,
    output:
        report(
            "results/verification/claims.html",
            caption="../report/claims.rst",
            category="Claims",
            labels={"file": "claims.html"},
        ),
    log:
        "results/verification/work/claims_page.log",
    localrule: True
    params:
        program=job("_paper.summary:write_page"),
        plan=BUILD.name(None),
    message:
        "claims_page: {output}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


rule provenance:
    input:
        STUDY.tables,
        STUDY.drawings,
        STUDY.previews,
        SIMULATED.tables,
        SIMULATED.previews,
        CLAIMS,
        rules.claims_page.output,
    output:
        report(
            "results/verification/provenance.json",
            category="Claims",
            labels={"file": "provenance.json"},
        ),
    log:
        "results/verification/work/provenance.log",
    localrule: True
    params:
        program=job("_paper.provenance:write_provenance"),
        plan=lambda _: BUILD.name(record_of(ROOT, [STUDY, SIMULATED])),
    message:
        "provenance: {output}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


rule evidence:
    input:
        rules.provenance.output,


rule verify:
    input:
        rules.provenance.output,
        claims=CLAIMS,
    log:
        "results/verification/work/verify.log",
    localrule: True
    params:
        program=job("_paper.summary:verify"),
        plan=BUILD.name(Path(CLAIMS)),
    message:
        "verify: {input.claims}"
    shell:
        "{params.program} {params.plan} 2> {log:q}"


rule reference:
    """The copies are not outputs, or a verification would refresh what it compares with."""
    input:
        STUDY.tables,
    log:
        "results/verification/work/reference.log",
    localrule: True
    params:
        folder=REFERENCE,
    shell:
        "mkdir -p {params.folder} && cp {input:q} {params.folder} 2> {log:q}"

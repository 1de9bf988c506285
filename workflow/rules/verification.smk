# The reviewer's evidence: `make verify`, and `make reference` to refresh the tables.

from vmf_fading._paper.provenance import record_of

SIMULATED = BUILD.named("paper_simulation")
REFERENCE = Path("results/reference")
FROZEN = sorted(REFERENCE.glob("*.csv"))
CLAIMS = "results/verification/claims.csv"


localrules:
    claims,
    claims_page,
    provenance,
    evidence,
    verify,
    reference,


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
    params:
        plan=PLANS.name(sorted({path.stem for path in [*STUDY.tables, *FROZEN]})),
    message:
        "claims: {output}"
    shell:
        "{CALL} _paper.verdicts:write_claims {params.plan} {output:q} {input:q} 2> {log:q}"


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
    params:
        plan=PLANS.name(None),
    message:
        "claims_page: {output}"
    shell:
        "{CALL} _paper.summary:write_page {params.plan} {output:q} {input:q} 2> {log:q}"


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
    params:
        plan=lambda _: PLANS.name(record_of(ROOT, [STUDY, SIMULATED])),
    message:
        "provenance: {output}"
    shell:
        "{CALL} _paper.provenance:write_provenance {params.plan} {output:q} {input:q} 2> {log:q}"


rule evidence:
    input:
        rules.provenance.output,


rule verify:
    input:
        rules.provenance.output,
        claims=CLAIMS,
    message:
        "verify: {input.claims}"
    shell:
        "{PYTHON} -m vmf_fading._paper.summary {input.claims:q}"


rule reference:
    """The copies are not outputs, or a verification would refresh what it compares with."""
    input:
        STUDY.tables,
    shell:
        "mkdir -p {REFERENCE} && rm -f {REFERENCE}/*.csv && cp {input:q} {REFERENCE}/"

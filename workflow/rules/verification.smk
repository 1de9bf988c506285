# The reviewer's evidence: `make verify`, and `make reference` to refresh the tables.

from dataclasses import asdict

from vmf_fading._evidence.provenance import environment

SIMULATED = BUILD.named("paper_simulation")
REFERENCE = Path("results/reference")
FROZEN = sorted(REFERENCE.glob("*.csv"))
CLAIMS = "results/verification/claims.csv"


localrules:
    render_simulated,
    claims,
    claims_page,
    provenance,
    verify,
    reference,


use rule render as render_simulated with:
    input:
        data=SIMULATED.results_dir / "{figure}.csv",
        code=DRAWING,
    output:
        SIMULATED.figs_dir / "{figure}.pdf",
    log:
        SIMULATED.results_dir / "work/{figure}/render.log",
    params:
        job=lambda w: json.dumps(
            {"look": SIMULATED.figures[w.figure].look, "file_format": "pdf"}
        ),
        versions=GRAPHICS,


rule claims:
    """Succeeds whatever the verdicts are, so that a failure leaves its table behind."""
    input:
        data=STUDY.tables + SIMULATED.tables,
        frozen=FROZEN,
        code=code("claims.py"),
    output:
        report(CLAIMS, category="Claims", labels={"file": "claims.csv"}),
    log:
        "results/verification/work/claims.log",
    params:
        job=constants(
            frozen=sorted({*STUDY.figures, *(path.stem for path in FROZEN)}),
            reference=str(REFERENCE),
        ),
        versions=NUMERICS,
    message:
        "claims: {output}"
    shell:
        ON_DATA


rule claims_page:
    input:
        data=CLAIMS,
        code=code("claims_page.py"),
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
        job=constants(),
    message:
        "claims_page: {output}"
    shell:
        ON_DATA


rule provenance:
    input:
        data=[*STUDY.tables, *STUDY.pdfs, *SIMULATED.tables, CLAIMS]
        + [*previews(STUDY), *previews(SIMULATED), *rules.claims_page.output],
        code=code("provenance.py"),
    output:
        report(
            "results/verification/provenance.json",
            category="Claims",
            labels={"file": "provenance.json"},
        ),
    log:
        "results/verification/work/provenance.log",
    params:
        job=lambda _: json.dumps(
            environment(ROOT) | {"studies": [asdict(STUDY), asdict(SIMULATED)]},
            default=str,
        ),
    message:
        "provenance: {output}"
    shell:
        ON_DATA


rule evidence:
    input:
        rules.provenance.output,


rule verify:
    input:
        rules.provenance.output,
        claims=CLAIMS,
        code=code("verify.py"),
    message:
        "verify: {input.claims}"
    shell:
        "{PYTHON:q} {input.code[0]:q} {input.claims:q}"


rule reference:
    """The copies are not outputs, or a verification would refresh what it compares with."""
    input:
        STUDY.tables,
    shell:
        "mkdir -p {REFERENCE} && rm -f {REFERENCE}/*.csv && cp {input:q} {REFERENCE}/"

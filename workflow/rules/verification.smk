# The reviewer's check: `run STUDY reference` freezes the tables, and `run STUDY verify` compares.


rule reference:
    """The copies are not outputs, or a verification would refresh what it compares with."""
    input:
        lambda _: [path for path in BUILD.outputs() if path in STUDY.csvs],
    log:
        WORK / "reference.log",
    localrule: True
    params:
        program=job("_manuscript.reference:freeze"),
        plan=BUILD.name((STUDY.csvs, PAPER.reference)),
    message:
        "reference: {input}"
    shell:
        "{params.program} {params.plan} 2> {log:q}"


rule provenance:
    """What a verification ran on, and what it made."""
    input:
        lambda _: PAPER.evidence(),
    output:
        report(
            PAPER.verification / "provenance.json",
            category="Verification",
            labels={"file": "provenance.json"},
        ),
    log:
        WORK / "provenance.log",
    localrule: True
    params:
        program=job("_manuscript.provenance:write_provenance"),
        plan=lambda _: BUILD.name(PAPER.record()),
    message:
        "provenance: {output}"
    shell:
        "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


rule verify:
    """It fails on a difference, on a number that is not as expected, and on a failed check."""
    input:
        PAPER.verification / "provenance.json",
    log:
        WORK / "verify.log",
    localrule: True
    params:
        program=job("_manuscript.reference:verify"),
        plan=lambda _: BUILD.name(PAPER.check()),
    message:
        "verify: {input}"
    shell:
        "{params.program} {params.plan} 2> {log:q}"

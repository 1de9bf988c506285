# The generated files of the docs. They are committed, so only `make docs` makes them.

PICTURED = [STUDY.name, *sorted(path.stem for path in ROOT.glob("studies/*.yaml"))]


localrules:
    sheet,
    recording_page,
    schema,
    docs,


ruleorder: recording_page > sheet


rule sheet:
    input:
        lambda w: BUILD.named(w.study).pictures,
    output:
        "docs/img/{study}.png",
    log:
        "results/{study}/work/sheet.log",
    params:
        plan=PLANS.name(None),
    message:
        "sheet: {output}"
    shell:
        "{CALL} _figures.contact_sheet:write {params.plan} {output:q} {input:q} 2> {log:q}"


rule recording_page:
    input:
        ROOT / "studies/data/drive.csv",
    output:
        "docs/img/recording_page.png",
    log:
        "results/recording/work/page.log",
    params:
        plan=PLANS.name(1000),  # its sample rate
    message:
        "recording_page: {output}"
    shell:
        "{CALL} _figures.recording_page:write_example {params.plan} {output:q} {input:q} 2> {log:q}"


rule schema:
    output:
        "docs/study.schema.json",
    log:
        "results/verification/work/schema.log",
    params:
        plan=PLANS.name(None),
    message:
        "schema: {output}"
    shell:
        "{CALL} _study.study_file:write_schema {params.plan} {output:q} 2> {log:q}"


rule docs:
    input:
        expand("docs/img/{study}.png", study=PICTURED),
        rules.recording_page.output,
        rules.schema.output,

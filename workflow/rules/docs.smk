# The generated files of the docs. They are committed, so only `make docs` makes them.

PICTURED = [STUDY.name, *sorted(path.stem for path in ROOT.glob("studies/*.yaml"))]


localrules:
    sheet,
    schema,
    docs,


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
        rules.schema.output,

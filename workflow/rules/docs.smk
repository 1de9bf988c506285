# The generated files of the docs. They are committed, so only `make docs` makes them.

PICTURED = [STUDY.name, *sorted(path.stem for path in ROOT.glob("studies/*.yaml"))]


localrules:
    sheet,
    schema,


rule sheet:
    input:
        data=lambda wildcards: previews(BUILD.named(wildcards.study)),
        code=code("sheet.py"),
    output:
        "docs/img/{study}.png",
    log:
        "results/{study}/work/sheet.log",
    params:
        job=constants(columns=2),
    message:
        "sheet: {output}"
    shell:
        ON_DATA


rule schema:
    input:
        code=code("schema.py"),
    output:
        "docs/study.schema.json",
    log:
        "results/verification/work/schema.log",
    params:
        job=constants(),
    message:
        "schema: {output}"
    shell:
        ALONE


rule docs:
    input:
        expand("docs/img/{study}.png", study=PICTURED),
        rules.schema.output,

# study file -> grid -> values by method -> tidy CSV -> figure -> manuscript


include: "workflow/rules/common.smk"
include: "workflow/rules/values.smk"
include: "workflow/rules/figures.smk"


# These need the repository's own files, and are about the paper's study.
if IN_CHECKOUT and BUILD.is_paper:

    include: "workflow/rules/verification.smk"
    include: "workflow/rules/manuscript.smk"
    include: "workflow/rules/docs.smk"


report: "workflow/report/workflow.rst"


onstart:
    BUILD.claim_outputs()


rule all:
    default_target: True
    input:
        STUDY.tables,
        STUDY.pdfs,

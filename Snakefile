# study file -> plan -> values by method -> tidy CSV -> figure -> manuscript

import sys

if workflow.modifier.parent_modifier is not None:
    sys.exit(
        "Error: vmf-fading cannot be a Snakemake module, "
        "so call `vmf-fading run STUDY.yaml` from a rule's shell."
    )


include: "workflow/rules/common.smk"
include: "workflow/rules/values.smk"


# A job on a cluster's node reads this file again. It needs only the plan that it was given.
if workflow.is_main_process:

    include: "workflow/rules/study.smk"
    include: "workflow/rules/figures.smk"

    # These need the repository's own files, and are about the paper's study.
    if IN_CHECKOUT and BUILD.is_paper:

        include: "workflow/rules/verification.smk"
        include: "workflow/rules/manuscript.smk"
        include: "workflow/rules/docs.smk"

    rule all:
        default_target: True
        input:
            BUILD.targets(),


report: "workflow/report/workflow.rst"

# study file -> plan -> values by method -> tidy CSV -> figure -> manuscript
#
# Add rules of your own at the end, or use this file as a module: see docs/workflow.md.


include: "workflow/rules/common.smk"


report: "workflow/report/workflow.rst"


rule all:
    """Every table and figure of the study."""
    input:
        lambda _: BUILD.targets(),
    localrule: True


include: "workflow/rules/values.smk"
include: "workflow/rules/figures.smk"


# These need the repository's own files, and are about the paper's study.
if IN_CHECKOUT and BUILD.is_paper:

    include: "workflow/rules/verification.smk"
    include: "workflow/rules/manuscript.smk"

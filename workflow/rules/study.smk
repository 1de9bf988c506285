# The study, and the removal of what it has left over.

from vmf_fading._pipeline.build import Build

BUILD = Build(workflow, ROOT, PLANS, VERSIONS)
STUDY = BUILD.study


localrules:
    prune,


rule prune:
    """Remove the outputs that the study no longer makes, and values that it no longer needs."""
    params:
        plan=lambda _: PLANS.name(BUILD.unused()),
    shell:
        "{CALL} _pipeline.pruning:prune {params.plan}"

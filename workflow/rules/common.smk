# A rule calls one function of the package: `{CALL} module:function PLAN OUTPUT [INPUT ...]`.
# `params.plan` names the function's settings by their content. A job reruns when the content
# of its plan, inputs, code or packages changes; see docs/architecture.md.

import os
import shlex
import sys
from pathlib import Path

ROOT = Path(workflow.basedir)
IN_CHECKOUT = (ROOT / "src/vmf_fading").is_dir()
if IN_CHECKOUT:  # the code beside the Snakefile is the code that runs
    sys.path.insert(0, str(ROOT / "src"))
    os.environ["PYTHONPATH"] = os.pathsep.join(
        filter(None, [str(ROOT / "src"), os.environ.get("PYTHONPATH")])
    )

from vmf_fading._pipeline import machine

machine.settle_in(Path())
machine.collect_seldom()
if IN_CHECKOUT:
    machine.check_bytecode_by_content()

from vmf_fading._pipeline.freshness import publish_versions
from vmf_fading._pipeline.plans import Plans
from vmf_fading._plan.study_plan import RESERVED_NAMES

PLANS = Plans()
VERSIONS = publish_versions()
# Not `script:`, which would load Snakemake in every job.
PYTHON = f"{shlex.quote(sys.executable)} -P"
CALL = f"{PYTHON} -m vmf_fading._pipeline.job"


wildcard_constraints:
    study="(?!(?:" + "|".join(RESERVED_NAMES) + ")/)[^/]+",
    figure="[^/]+",
    plan="[0-9a-f]+",
    traces=r"\d+-\d+",
    suffix="pdf|svg|png|eps",

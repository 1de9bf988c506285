# Each rule runs one function of the package, which is its `program`, on its part of the study,
# which is its `plan`. A plan is named by the hash of its content, and so a job reruns exactly when
# its plan, its inputs or the code that it loaded has changed: see docs/architecture.md.

import os
import sys
from pathlib import Path

ROOT = Path(str(workflow.current_basedir)).parents[1]
IN_CHECKOUT = (ROOT / "src/vmf_fading").is_dir()
if IN_CHECKOUT:  # the code beside the Snakefile is the code that runs
    sys.path.insert(0, str(ROOT / "src"))

from vmf_fading._pipeline import machine

machine.collect_seldom()
machine.settle_in(Path())
if IN_CHECKOUT:
    machine.check_bytecode_by_content()

from vmf_fading._manuscript.paper import Paper
from vmf_fading._pipeline.build import Build, job
from vmf_fading._pipeline.descriptions import as_param, as_rst

BUILD = Build(workflow, config)
STUDY, PAPER = BUILD.study, Paper(BUILD)
RESULTS, FIGS, WORK = STUDY.results_dir, STUDY.figs_dir, STUDY.results_dir / "work"


onsuccess:
    machine.cancel_timers()

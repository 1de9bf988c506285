# The study, and what every rule shares.

import json
import os
import sys
from importlib.metadata import version
from pathlib import Path

ROOT = Path(workflow.basedir)
IN_CHECKOUT = (ROOT / "src/vmf_fading").is_dir()
if IN_CHECKOUT:  # the code beside the Snakefile is the code that runs
    sys.path.insert(0, str(ROOT / "src"))
    os.environ["PYTHONPATH"] = os.pathsep.join(
        filter(None, [str(ROOT / "src"), os.environ.get("PYTHONPATH")])
    )

from vmf_fading._pipeline.build import Build
from vmf_fading._pipeline.sources import SRC, with_imports
from vmf_fading._study.study import RESERVED_NAMES

BUILD = Build(workflow, ROOT)
STUDY = BUILD.study
WORK = "results/{study}/work/{figure}"

# Scripts are plain programs: `script:` would import Snakemake in every job, and cannot
# start a Python whose path has a space. printf is a builtin, so `job` can be of any length.
PYTHON = sys.executable
RUN = "printf %s {params.job:q} | {PYTHON:q} {input.code[0]:q} {output[0]:q}"
LOGGED = " 2>&1 | tee {log:q} >&2"
ALONE = RUN + LOGGED
ON_DATA = RUN + " {input.data:q}" + LOGGED

# An upgrade can change a result, so it reruns the jobs as an edit does.
NUMERICS = {name: version(name) for name in ("numpy", "scipy", "finufft")}
GRAPHICS = {name: version(name) for name in ("matplotlib", "pandas")}


wildcard_constraints:
    study="(?!(?:" + "|".join(RESERVED_NAMES) + ")/)[^/]+",
    figure="[^/]+",
    traces=r"\d+-\d+",


def here(path):
    """Relative where it can be, so that moving the folder reruns nothing."""
    inside = path.is_relative_to(Path.cwd())
    return str(path.relative_to(Path.cwd()) if inside else path)


def code(script):
    """A script, and then every source file that it runs."""
    path = ROOT / "workflow/scripts" / script
    return [here(path), *(here(file) for file in with_imports(path) if file != path)]


def figure_of(wildcards):
    study = BUILD.named(wildcards.get("study") or STUDY.name)
    return study.figures[wildcards.figure]


def constants(**values):
    """Fixed settings, as JSON. A function, or Snakemake would read the braces as wildcards."""
    return lambda wildcards: json.dumps(values)


def job(*fields, **values):
    """Fields of the figure's plan, as JSON. The job reruns when these change, and only then."""
    return lambda wildcards: json.dumps(
        {field: getattr(figure_of(wildcards), field) for field in fields} | values
    )


def values_of(wildcards):
    figure = figure_of(wildcards)
    parts = [method for method in figure.methods if method != "simulation"]
    parts += [f"simulation.{traces}" for traces in figure.shards]
    return [f"{WORK.format(**wildcards)}/{part}.npy" for part in parts]


def previews(study):
    return [f"results/{study.name}/png/{name}.png" for name in study.figures]

"""What the tests share: a folder to run real commands in, and short ways to a value."""

import atexit
import contextlib
import dataclasses
import functools
import os
import re
import shutil
import subprocess
import sys
import warnings
from pathlib import Path

import fork_server
import numpy as np
import pypdf
import pytest
import yaml

from vmf_fading._cli.main import main
from vmf_fading._equations import closed_form, quadrature
from vmf_fading._manuscript.verify import Verification
from vmf_fading._model.quantities import QUANTITIES
from vmf_fading._readers.cluster_sources import tables_of
from vmf_fading._readers.context import Context
from vmf_fading._replication.printed import mp
from vmf_fading._results.table_reader import read_frame
from vmf_fading._simulation.estimate import estimate_of
from vmf_fading._simulation.simulated_grid import simulate_shard
from vmf_fading._values.grid import Sampling, Shard
from vmf_fading._values.grid_values import values_of
from vmf_fading._values.params import Params
from vmf_fading._values.planning import plan_grid
from vmf_fading._values.schema import SimulationEntry, validated

ROOT = Path(__file__).parents[1]
BIN = Path(sys.executable).parent
PAPER_FIGURES = ["dopp_stat_stddev", "lcr_vmf_vs_beta", "lcr_vmf_vs_kappa", "afd_vmf_vs_kappa"]

CURRENT_TEST = "PYTEST_CURRENT_TEST"  # by which `make mutants` knows whose command runs a line

marks_ignored = pytest.mark.filterwarnings(r"ignore:.*\(in [\d,]+ rows?\b")
both_methods = pytest.mark.parametrize("method", [closed_form, quadrature], ids=["closed", "quad"])


def needs(present, what):
    """Skip without it, except in CI, where a skip would hide a broken install."""
    skip = not present and not os.environ.get("VMF_FADING_NO_SKIPS")
    return pytest.mark.skipif(skip, reason=f"needs {what}")


def grid_of(quantity, params):
    written = validated(Params, params, "").written()
    return plan_grid(QUANTITIES[quantity], written, tables_of(written, Context()))


def channel_of(**params):
    """The model's own form of one channel."""
    ((_, channel),) = next(grid_of("doppler_spread", params).blocks()).batch.groups()
    return channel


def theory(quantity, method=closed_form, **params):
    """A quantity over a study's parameters, flattened, with its argument running fastest."""
    return values_of(grid_of(quantity, params), method)


def observations(quantity, params, **settings):
    chosen, grid = SimulationEntry(**settings), grid_of(quantity, params)
    sampling = Sampling(QUANTITIES[quantity].counted, chosen.seed, chosen.samples, chosen.paths)
    return simulate_shard(Shard(grid, sampling, 0, chosen.traces - 1))


def simulated(quantity, params, **settings):
    return estimate_of(QUANTITIES[quantity].counted, observations(quantity, params, **settings))


def exact_correlation(phase, kappa, beta):
    """One cluster's autocorrelation at the phase 2π f_m τ, in mpmath."""
    k, x = mp.mpf(kappa or "1e-40"), mp.mpf(phase)
    z = mp.sqrt(k**2 - x**2 + 2j * k * x * mp.cos(beta))
    return k / mp.sinh(k) * mp.sinh(z) / z


def assert_close(value, expected, rtol=1e-12, atol=0):
    np.testing.assert_allclose(value, expected, rtol=rtol, atol=atol, equal_nan=False)


def mentions(said, *parts):
    """Whether one line has these keys, numbers and fixes in this order, whatever its wording."""
    return bool(re.search(".*".join(map(re.escape, parts)), said))


def figure(name="rate", **keys):
    """A small entry of `figures`."""
    params = {"level_db": [-10, -5, 0], "kappa": [0, 10]}
    return {"name": name, "y": "lcr", "x": "level_db", "params": params} | keys


@functools.cache
def forked_commands():
    """Start the fork servers, once, and return the folder of their commands."""
    stack = contextlib.ExitStack()
    atexit.register(stack.close)
    return stack.enter_context(fork_server.serving())


class Folder:
    """A working folder, with the environment of a user who has activated .venv."""

    def __init__(self, path):
        self.path, self.forks = path, True
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "STUDY"))}
        self.env = inherited | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
        # A copy of the repository runs its own code.
        self.env["PYTHONPATH"] = os.pathsep.join([str(path / "src"), str(ROOT / "src")])

    def __truediv__(self, name):
        return self.path / name

    def copy_to(self, path):
        return Folder(shutil.copytree(self.path, path, symlinks=True))

    def write(self, name, text):
        path = self / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    def study(self, *figures, file="study.yaml", **keys):
        return self.write(file, yaml.safe_dump({"figures": [*figures] or [figure()], **keys}))

    def edit(self, name, old, new):
        text = (self / name).read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new, 1))

    def start(self, *command, env=None, **options):
        return subprocess.Popen(
            [str(word) for word in command],
            cwd=self.path,
            env=self.env | {CURRENT_TEST: os.environ.get(CURRENT_TEST, "")} | (env or {}),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            **options,
        )

    def run(self, *command, status=0, **options):
        """Run a command, and return all that it printed, which must hold no traceback.

        It is a fork of a warm process, unless the test passes options or sets `forks = False`.
        """
        if self.forks and not options:
            has_own_code = (self / "src").exists()
            server = fork_server.WITHOUT_PACKAGE if has_own_code else fork_server.WITH_PACKAGE
            commands = forked_commands() / server
            options["env"] = {"PATH": f"{commands}{os.pathsep}{self.env['PATH']}"}
        with self.start(*command, **options) as process:
            output = process.communicate()[0]
        assert process.returncode == status, output
        assert "Traceback" not in output, output
        return output

    def build(self, *words, **options):
        return self.run("vmf-fading", "run", *words, "--full-log", **options)

    def snakemake(self, *words, **options):
        return self.run("snakemake", "--cores", "2", *words, **options)

    def make(self, *words, **options):
        settings = ["--old-file=.venv/installed", "RUN=vmf-fading run", "FLAGS=--full-log"]
        return self.run("make", *settings, *words, **options)

    def table(self, name):
        return read_frame(self / name)

    def command(self, capsys, *words, status=0):
        """`vmf-fading` in this process, which spares its start. Returns stdout and stderr."""
        with contextlib.chdir(self.path), warnings.catch_warnings(action="always"):
            assert main(list(map(str, words))) == status, capsys.readouterr().err
        return capsys.readouterr()

    def outputs(self):
        """The bytes of every table and figure."""
        paths = [*self.path.glob("results/*/*.csv"), *self.path.glob("**/figs/[!.]*")]
        assert paths
        return {str(path.relative_to(self.path)): path.read_bytes() for path in paths}


def checkout(path):
    """The working tree as a new git repository, which borrows this environment."""
    folder = Folder(path)
    for name in ("src", "workflow", "profiles", "studies", "docs", "tools", "results/reference"):
        shutil.copytree(ROOT / name, path / name)
    files = "Snakefile Makefile config.yaml pyproject.toml README.md LICENSE .gitignore"
    for name in [
        *files.split(),
        "manuscript/manuscript.tex",
        "manuscript/paper_simulation.yaml",
        "manuscript/latexmkrc",
    ]:
        folder.write(name, (ROOT / name).read_text(encoding="utf-8"))
    (path / ".venv").mkdir()
    (path / ".venv/bin").symlink_to(BIN)
    folder.run("git", "init")
    commit(folder)
    return folder


def commit(folder):
    git = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    folder.run(*git, "add", "--all")
    folder.run(*git, "commit", "--no-verify", "--message=all")


def committed_starter(path):
    """A paper from `init --paper`, frozen and committed."""
    folder = Folder(path)
    folder.run("vmf-fading", "init", "--paper", ".")
    folder.build("reference")
    commit(folder)
    return folder


def jobs(output):
    """The jobs that a build ran, as "rule: what"."""
    return sorted(re.findall(r"^Job \d+: (.*)", output, re.MULTILINE))


def text_of(pdf):
    """A PDF's text, without spaces."""
    return "".join("".join(page.extract_text() for page in pypdf.PdfReader(pdf).pages).split())


def check_of(**fields):
    """What `verify` is to check, with nothing but these fields."""
    names = (field.name for field in dataclasses.fields(Verification))
    return Verification(
        **dict.fromkeys(names, ()) | {"folder": Path("frozen"), "manuscript": None} | fields
    )

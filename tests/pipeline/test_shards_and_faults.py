"""However a simulation is split, stopped or obstructed, it ends with the same bytes."""

import os
import resource
import signal

import psutil
import pytest
from support import Folder, figure, jobs, needs

from vmf_fading._common.files import replacing
from vmf_fading._pipeline.params import Param

SHARDS = [f"simulation: rate, traces {first}-{first + 3}" for first in (0, 4, 8)]


def simulation(folder, **settings):
    settings = {"traces": 12, "traces_per_shard": 4, "samples": 2**20} | settings
    return folder.study(figure(methods=["simulation"], formats="table"), simulation=settings)


def shards(output):
    return [job for job in jobs(output) if job.startswith("simulation")]


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("clean"))
    assert shards(folder.build(simulation(folder), "--cores", "1")) == SHARDS
    return folder.outputs()


@pytest.fixture
def running(folder):
    """A build in its own process group, caught while it simulates its second shard."""
    command = ["vmf-fading", "run", simulation(folder), "--cores", "1", "--full-log"]
    with folder.start(*command, start_new_session=True, preexec_fn=_as_in_a_terminal) as build:
        started = (line for line in build.stdout if "simulation: rate" in line)
        next(started), next(started)
        while not _is_simulating(build):
            assert build.poll() is None
        yield build
        if build.poll() is None:
            os.killpg(build.pid, signal.SIGKILL)


def _is_simulating(build):
    """A Python that is interrupted while it still starts up prints a traceback of its own."""
    try:
        children = psutil.Process(build.pid).children(recursive=True)
        return any("finufft" in own.path for child in children for own in child.memory_maps())
    except psutil.Error:
        return False


def _as_in_a_terminal():
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background shell hands it down ignored


@pytest.mark.parametrize("traces_per_shard", [4, 7])
@pytest.mark.sampled(every=2)
def test_two_cores_and_any_split_give_the_same_bytes(folder, clean, traces_per_shard):
    folder.build(simulation(folder, traces_per_shard=traces_per_shard), "--cores", "2")
    assert folder.outputs() == clean


def test_more_traces_reuse_the_finished_shards(folder, clean):
    folder.build(simulation(folder, traces=8))
    assert folder.outputs() != clean
    assert shards(folder.build(simulation(folder))) == SHARDS[2:]
    assert folder.outputs() == clean


def test_fewer_traces_are_not_taken_from_a_larger_table(folder, clean):
    folder.build(simulation(folder, traces=16))
    assert shards(folder.build(simulation(folder))) == []
    assert folder.outputs() == clean


# Opt-in, so that the tests never submit to a real cluster.
@needs(os.environ.get("VMF_FADING_TEST_SLURM"), "`.ci/slurm start` and VMF_FADING_TEST_SLURM=1")
def test_slurm_gives_the_same_bytes(tmp_path, clean):
    folder = Folder(tmp_path / "Bob's papers")
    flags = "--slurm-status-command squeue --slurm-no-account --seconds-between-status-checks 1"
    flags += " --slurm-init-seconds-before-status-checks 2"
    command = ["vmf-fading", "run", simulation(folder), "--workflow-profile", "slurm", "--full-log"]
    with folder.start(*command, *flags.split()) as build:
        output = ""
        while "submitted with SLURM jobid" not in output:
            assert build.poll() is None, output
            output += build.stdout.readline()
        # The shards that wait in the queue must keep the plan that they were submitted with.
        simulation(folder, seed=5)
        output += build.stdout.read()
    assert build.returncode == 1, output
    assert "command again" in output
    assert output.count("submitted with SLURM jobid") == len(SHARDS)
    assert folder.outputs() == clean
    assert shards(folder.build("study.yaml", "--dry-run")) == SHARDS


@pytest.mark.parametrize("whole_group", [True, False], ids=["everything", "Snakemake alone"])
@pytest.mark.extended
def test_after_sigkill_the_same_command_finishes(folder, clean, running, whole_group):
    orphans = psutil.Process(running.pid).children(recursive=True)
    (os.killpg if whole_group else os.kill)(running.pid, signal.SIGKILL)
    assert running.wait() == -signal.SIGKILL
    assert orphans
    assert not list(folder.path.glob("results/*/*.csv"))
    # A job that outlives Snakemake finishes its shard, and its receipt shows that it is good.
    psutil.wait_procs(orphans, timeout=60)
    assert len(shards(folder.build("study.yaml", "--cores", "1"))) == 1 + whole_group
    assert folder.outputs() == clean


@pytest.mark.extended
def test_an_orphaned_job_cannot_overwrite_its_successor(folder):
    def orphan():
        with replacing(folder / "shard") as old:
            with replacing(folder / "shard") as new:
                new.write_text("new")
            old.write_text("old")

    with pytest.raises(FileNotFoundError, match="later job"):
        orphan()
    assert [path.read_text() for path in folder.path.iterdir()] == ["new"]


@pytest.mark.extended
def test_after_ctrl_c_the_same_command_finishes(folder, clean, running):
    os.killpg(running.pid, signal.SIGINT)
    output = running.communicate()[0]
    assert running.returncode == 130, output
    assert "Traceback" not in output
    assert not list(folder.path.glob("results/*/*.csv"))
    assert len(shards(folder.build("study.yaml", "--cores", "1"))) == 2
    assert folder.outputs() == clean


@pytest.mark.extended
def test_of_two_builds_at_once_one_is_refused(folder, clean):
    path = simulation(folder)
    builds = [folder.start("vmf-fading", "run", path) for _ in range(2)]
    ends = sorted((build.communicate()[0], build.returncode)[::-1] for build in builds)
    assert [status for status, _ in ends] == [0, 1]
    assert "another build" in ends[1][1]
    assert folder.outputs() == clean


@pytest.mark.parametrize(("levels", "victim"), [(400, "study/rate.csv"), (3, "figs/rate.png")])
@pytest.mark.sampled(every=2)
def test_a_failed_write_leaves_no_partial_file(tmp_path, levels, victim):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))

    params = {"kappa": 1, "level_db": {"start": -30, "stop": 5, "num": levels}}
    full, roomy = Folder(tmp_path / "full"), Folder(tmp_path / "roomy")
    roomy.build(roomy.study(figure(params=params, formats="png")))
    output = full.build(
        full.study(figure(params=params, formats="png")), preexec_fn=small_disk, status=1
    )
    assert f"{victim} was not written" in output
    assert not [*full.path.glob(f"**/{victim}"), *full.path.glob("**/*.part")]
    full.build("study.yaml")
    assert full.outputs() == roomy.outputs()


@pytest.mark.extended
def test_a_running_build_can_be_looked_at(folder, running):
    os.killpg(running.pid, signal.SIGSTOP)
    assert "results/study/rate.csv" in folder.run("vmf-fading", "run", "study.yaml", "--summary")
    assert "digraph" in folder.run("vmf-fading", "run", "--dag", "study.yaml")
    assert "another build" in folder.build("study.yaml", status=1)


def test_two_builds_may_write_the_same_params_at_once(monkeypatch, tmp_path):
    def second_build_writes_too(descriptor):
        monkeypatch.setattr(os, "fstat", fstat)
        Param("value", in_file=True)
        return fstat(descriptor)

    fstat = os.fstat
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "fstat", second_build_writes_too)
    assert (tmp_path / Param("value", in_file=True).removeprefix("@")).read_text() == '"value"'

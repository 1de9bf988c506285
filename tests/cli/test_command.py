"""The vmf-fading command, from this checkout and installed."""

import json
import site
import sys
import tomllib

import numpy as np
import pytest
from support import (
    PAPER_FIGURES,
    ROOT,
    Folder,
    assert_close,
    checkout,
    exact_correlation,
    figure,
    jobs,
)

from vmf_fading._pipeline.runner import split_study
from vmf_fading._replication import printed

EXAMPLE = "--kappa 10 --beta-deg 30 --carrier-hz 5.9e9 --speed-kmh 120 --level-db -1e1"


@pytest.mark.parametrize(
    "command", ["stats", "", "run", "init", "trace", "measure", "fit", "schema"]
)
@pytest.mark.sampled(every=4)
def test_help_is_shown_in_any_locale(folder, command):
    said = folder.run("vmf-fading", *command.split(), "--help", env={"PYTHONIOENCODING": "ascii"})
    assert said.startswith("usage: vmf-fading")


def test_version_and_bad_usage(folder):
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    assert folder.run("vmf-fading", "--version") == f"vmf-fading {version}\n"
    for words in ([], ["fly"], ["stats", "--kapa", "1"], ["run", "--no-such-flag"]):
        assert "error:" in folder.run("vmf-fading", *words, status=2)
    assert "absent.yaml" in folder.build("absent.yaml", status=2)


def test_init_writes_a_study_that_runs_and_overwrites_nothing(folder):
    folder.run("vmf-fading", "init")
    output = folder.run("vmf-fading", "run")
    assert output.splitlines()[-2:] == [
        f"Tables:  {folder / 'results/my_study'}",
        f"Figures: {folder / 'results/my_study/figs'}",
    ]
    assert len(folder.outputs()) == 2
    assert (folder / "study.schema.json").read_text() == folder.run("vmf-fading", "schema")

    folder.write("config.yaml", "mine")
    assert "exists already" in folder.run("vmf-fading", "init", status=2)
    assert (folder / "config.yaml").read_text() == "mine"


def test_flags_go_on_to_snakemake(folder):
    output = folder.build("--cores", "1", folder.study(), "--dry-run")
    assert len(jobs(output)) == 4
    assert "Tables:" not in output
    assert not (folder / "results").exists()


def test_stats(folder):
    f_max, rho, beta = 5.9e9 * 120 / 3.6 / 299_792_458, 10**-0.5, np.pi / 6
    spread = f_max * printed.eq13_spread(10, beta)
    rate = printed.eq18_crossing_rate(rho, spread)

    def correlation(lag):
        return abs(exact_correlation(2 * np.pi * f_max * lag, 10, beta))

    expected = {
        "level_db": (-10, "dB"),
        "mean_doppler": (f_max * printed.eq9_mean(10, beta), "Hz"),
        "doppler_spread": (spread, "Hz"),
        "lcr": (rate, "1/s"),
        "afd": (printed.eq19_fade_duration(rho, spread), "s"),
        "outage_probability": (-np.expm1(-0.1), "1"),
        "coherence_time": (printed.mp.findroot(lambda t: correlation(t) - 0.5, (1e-3, 2e-3)), "s"),
        "mean_time_between_fades": (1 / rate, "s"),
    }
    answer = json.loads(folder.run("vmf-fading", "stats", *EXAMPLE.split(), "--json"))
    lines = folder.run("vmf-fading", "stats", *EXAMPLE.split()).splitlines()
    assert list(answer)[: len(expected)] == list(expected)
    for line, (name, (value, unit)) in zip(lines, expected.items(), strict=False):
        assert_close(answer[name]["value"], float(value))
        assert answer[name]["unit"] == unit
        assert line.endswith(f"{float(value):.6g} {unit}".removesuffix(" 1"))


def test_stats_at_the_edges(folder):
    still = folder.run("vmf-fading", "stats", "--kappa", "1", "--f-max-hz", "0", "--json")
    assert json.loads(still)["afd"]["value"] is None
    assert "--kappa: -1 is out" in folder.run("vmf-fading", "stats", "--kappa", "-1", status=2)
    no_carrier = folder.run("vmf-fading", "stats", "--kappa", "1", "--speed-kmh", "5", status=2)
    assert "add --carrier-hz" in no_carrier


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.extended
def test_an_installed_copy_builds_the_paper_without_the_checkout(tmp_path, source):
    repository, user = checkout(tmp_path / "repository"), Folder(tmp_path)
    del user.env["PYTHONPATH"]  # which leads to the checkout
    pip = [sys.executable, "-m", "pip", "--quiet"]
    offline = ["--no-deps", "--no-build-isolation", "--no-index"]
    package = f"git+{repository.path.as_uri()}"
    if source == "wheel":
        user.run(*pip, "wheel", *offline, repository.path)
        (package,) = tmp_path.glob("*.whl")
    user.run(sys.executable, "-m", "venv", "--without-pip", "my env")
    # The dependencies are borrowed. A folder named this way has its own .pth files ignored.
    (packages,) = tmp_path.glob("my env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(site.getsitepackages()[0])
    user.run("my env/bin/python", *pip[1:], "install", "--ignore-installed", *offline, package)
    repository.path.rename(tmp_path / "gone")

    where = user.run("my env/bin/python", "-c", "import vmf_fading; print(vmf_fading.__file__)")
    assert where.startswith(str(packages))
    (tmp_path / "empty").mkdir()
    work = Folder(tmp_path / "empty")
    work.run(tmp_path / "my env/bin/vmf-fading", "run")
    assert set(work.outputs()) == {
        path
        for n in PAPER_FIGURES
        for path in (f"results/paper/{n}.csv", f"manuscript/figs/{n}.pdf")
    }
    study = {"name": "my", "figures": [figure(methods="closed_form")]}
    module = f"module fading:\n    snakefile: vf.SNAKEFILE\n    config: {study}\n"
    work.write("Snakefile", f"import vmf_fading as vf\n{module}use rule * from fading\n")
    work.run(tmp_path / "my env/bin/python", "-m", "snakemake", "--cores", "2")
    assert "results/my/figs/rate.pdf" in work.outputs()


def test_stats_beside_a_line_of_sight_labels_the_diffuse_values(folder, capsys):
    channel = ["stats", "--kappa", 0, "--f-max-hz", 100, "--k-factor-db", 0, "--los-beta-deg", 0]
    lines = folder.command(capsys, *channel).out.splitlines()
    # Half the power is uniform over ±100 Hz, and half is at 100 Hz.
    assert lines[2].split() == ["Diffuse", "Doppler", "spread", f"{100 / 3**0.5:.6g}", "Hz"]
    assert lines[-1].split()[-2] == f"{np.sqrt(1e4 / 6 + 1e4 / 2 - 50**2):.6g}"


def test_stats_gives_fade_lengths(folder, capsys):
    words = [
        "stats",
        "--kappa",
        0,
        "--f-max-hz",
        3**0.5,
        "--level-db",
        -10,
        "--frame-s",
        1,
        "--json",
    ]
    integrated, counted = (
        json.loads(folder.command(capsys, *words, *more).out) for more in ([], ["--simulate"])
    )
    assert_close(integrated["fade_length_99"]["value"] / integrated["afd"]["value"], 4.1, 0.03)
    assert_close(integrated["frame_outage"]["value"], counted["frame_outage"]["value"], 0.02)
    assert round(counted["frame_outage"]["value"], 2) == 0.76
    assert counted["fade_length_99"]["ci_low"] < counted["fade_length_99"]["value"]
    assert_close(counted["fade_length_99"]["value"], integrated["fade_length_99"]["value"], 0.03)


@pytest.mark.extended
def test_stats_needs_no_posix(folder):
    script = (
        "import sys; sys.modules['fcntl'] = None; from vmf_fading._cli.main import main; main()"
    )
    assert "0.57735" in folder.run(sys.executable, "-c", script, "stats", "--kappa", "0")


@pytest.mark.parametrize(
    ("words", "study"),
    [
        ("-n a.yaml", "a.yaml"),
        ("--dag a.yaml", "a.yaml"),
        ("--cores 2 a.yml -- all", "a.yml"),
        ("--configf a.yaml", None),
        ("--profile p.yaml a.yaml", "a.yaml"),
        ("--config x=y.yaml", None),
        ("docs/img/paper.png -n", None),
    ],
)
def test_the_study_is_told_from_snakemakes_own_words(monkeypatch, words, study):
    monkeypatch.chdir(ROOT)
    assert split_study(words.split()) == (study, [word for word in words.split() if word != study])

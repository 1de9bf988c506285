"""Supply the inputs and the params of a manuscript's rules."""

import functools
import itertools
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from vmf_fading._common import codec
from vmf_fading._common.errors import stop
from vmf_fading._manuscript import provenance
from vmf_fading._model.declaration import integrates_over_paths
from vmf_fading._pipeline import freshness, machine, manifest
from vmf_fading._pipeline import snakemake_internals as internals
from vmf_fading._pipeline.build import ARCHIVE, Build
from vmf_fading._pipeline.params import Param
from vmf_fading._pipeline.receipts import Receipt
from vmf_fading._pipeline.session import Session
from vmf_fading._pipeline.snakemake_internals import Wildcards
from vmf_fading._study.presentation import appearance
from vmf_fading._study.study_plan import RESULTS, StudyPlan

if TYPE_CHECKING:
    from vmf_fading._manuscript.generated_files import GeneratedFile
    from vmf_fading._manuscript.scratch_build import Command

# Snakemake's flags that say what `verify` builds, and where its jobs run.
_FLAGS_FOR_THE_SCRATCH_BUILD = (
    *("config", "cores", "executor", "jobs", "profile", "workflow_profile"),
    "software_deployment_method",
)


# Each `use rule` reads the module again, and must get the Paper that the user has added to.
@functools.cache
def paper_of(session: Session, build: Build) -> "Paper":
    return Paper(session, build)


class Paper:
    """A study's manuscript. A user's Snakefile may add to `inputs` and `checks`."""

    def __init__(self, session: Session, build: Build) -> None:
        self._session, self._build = session, build
        self.inputs: list[str | Path] = []  # further files that are made before TeX runs
        self.checks: list[str | Path] = []  # CSVs of verdicts, for `verify`
        # config.yaml uses results/reference/ and results/verification/. Any other study gets a
        # subfolder in each.
        is_plain = self._study.path == Path("config.yaml") and "name" not in self._study.variant
        subfolder = "" if is_plain else self._study.name
        self.reference = RESULTS / "reference" / subfolder
        self.verification = RESULTS / "verification" / subfolder

    @property
    def _study(self) -> StudyPlan:
        return self._build.study

    @property
    def _builds(self) -> list[Build]:
        """List all studies of the workflow, since the text may quote any of them."""
        return list(self._session.builds.values())

    @property
    def main(self) -> Path:
        if not self._study.manuscript:
            hint = "add one, as in `manuscript: main.tex`"
            stop(f"{self._study.path} names no manuscript; {hint}", 2)
        return self._study.manuscript

    @property
    def pdf(self) -> Path:
        return self.main.with_suffix(".pdf")

    @property
    def archive(self) -> Path:
        return self.main.with_name(ARCHIVE)

    def files_for_arxiv(self) -> list[Path]:
        """List the author's ancillary files, and their settings for arXiv."""
        folder = self.main.parent
        paths = filter(Path.is_file, [folder / "00README.json", *sorted(folder.glob("anc/**/*"))])
        return [path for path in paths if "/." not in path.relative_to(folder).as_posix()]

    def sources(self, _: Wildcards) -> list[Path]:
        """List the files that rules must make before TeX runs.

        The receipt tracks TeX's other inputs.
        """
        from vmf_fading._manuscript import tex

        if not (self.main.is_file() or self._build.users_rule_for(self.main)):
            stop(f"{self._study.path}: manuscript: there is no {self.main}; check the path", 2)
        if not tex.is_installed():
            stop(tex.INSTALL_TEX, 1)
        made = map(self._build.users_rule_for, self._likely_read())
        files = [*self.inputs, *sorted(file for _, file in filter(None, made))]
        files = list(filter(freshness.usable_as_input, files))
        self._session.watch(files)
        for build in self._builds:
            files += [*build.outputs(), *build.study.floats_on_demand]
        return list(dict.fromkeys(map(Path, files)))

    def _likely_read(self) -> list[Path]:
        """List the files that TeX read last time or that the text names, before TeX has run."""
        from vmf_fading._manuscript import latex_source

        receipt = Receipt.of(self.pdf) or Receipt("")
        read = [self.main, *(Path(path) for path, content in receipt.read.items() if content)]
        read += latex_source.files_named_by(self.main) if self.main.is_file() else []
        return [path for path in read if not path.is_absolute()]

    def leftovers(self, _: Wildcards = None) -> list[Path]:
        """List the generated files that no study makes any more, unless the author edited them."""
        return [p for build in self._builds for p in build.leftovers() if manifest.is_ours(p)]

    def notes_for_missing_figures(self) -> dict[str, list[Path]]:
        """Map the note for each figure that the text may lack to that figure's files."""
        study, notes = self._study, {}
        used_otherwise = {quote.figure for quote in study.quotes}
        used_otherwise |= {n for f in study.figures.values() if not f.values for n in f.tables}
        for name in (name for name in study.figures if name not in used_otherwise):
            files = [study.figs_dir / (name + ending) for ending in appearance.FORMATS.values()]
            floats = [file for file in files if file.suffix == ".tex" and file in study.outputs]
            path = os.path.relpath(floats[0] if floats else study.figs_dir / name, self.main.parent)
            fix = rf"add \input{{{path.removesuffix('.tex')}}} to {self.main}"
            first = "" if floats else "give it a caption and the format tex, and "
            notes[f"the figure {name} is not in the PDF. To show it, {first}{fix}"] = files
        return notes

    def committed_outputs(self, _: Wildcards) -> list[Path]:
        """List what `reference` refreshes: the tables, and all that is committed with them."""
        drawings = (path for build in self._builds for path in build.study.drawings)
        floats = (path for build in self._builds for path in build.study.floats_on_demand)
        outputs = map(Path, [*drawings, *floats, *self.inputs])
        others = [p for p in outputs if not (p.is_relative_to(RESULTS) or provenance.is_ignored(p))]
        self._session.watch(self.inputs)
        return list(dict.fromkeys([*self._build.outputs(), *self._study.floats_on_demand, *others]))

    def evidence(self, _: Wildcards) -> list[Path]:
        outputs = [path for build in self._builds for path in build.targets()]
        return [*outputs, *map(Path, self.checks)]

    @functools.cached_property
    def record(self) -> Param:
        """Record what a verification runs on, once, before the build changes any file."""
        from vmf_fading._manuscript.provenance import record_of

        return Param(record_of([build.study for build in self._builds]))

    def check(self, _: Wildcards) -> Param:
        from vmf_fading._manuscript.verify import Verification

        study, studies = self._study, [build.study for build in self._builds]
        inputs, checks = list(map(Path, self.inputs)), list(map(Path, self.checks))
        data = [file for other in studies for file in other.data_files]
        generated = [file for other in studies for file in _generated_files(other)]
        main = study.manuscript and Path(os.path.relpath(study.manuscript))
        read = self._likely_read() if main else []
        beside = [*main.parent.glob("*.*"), *main.parent.glob("*/*.*")] if main else []
        theirs = [p for p in (*data, *inputs, *checks, *read) if self._build.users_rule_for(p)]
        ours = [path for build in self._builds for path in build.outputs()]
        ours += [p for p in (*inputs, *checks) if p not in theirs and self._build.rule_for(p)]
        steps, sources = self._build.ancestors_of(theirs)
        command = self._command()
        files = [*(other.path for other in studies), *data, *sources, *command.configfiles]
        if not command.snakefile.samefile(machine.WORKFLOW_ROOT / "Snakefile"):
            files.append(command.snakefile)
        check = Verification(
            command=command,
            study=study.path,
            sources=[Path(os.path.relpath(file)) for file in files],
            csvs=study.csvs,
            counted_baselines=_counted_baselines(study),
            folder=self.reference,
            quotes=study.quotes,
            verdicts=checks,
            manuscript=main,
            generated=generated,
            targets=[path for path in ours if not path.is_absolute()],
            users_targets=list(dict.fromkeys(theirs)),
            users_steps=[path for path in steps if path not in data],
            made_by_other_rules={
                str(p): made for p in beside if (made := self._build.ancestors_of([p])[0])
            },
            inputs=inputs,
            output=self.verification,
            record=codec.loads(self.record.json),
            refresh=self._build.command("reference"),
        )
        return Param(check)

    def _command(self) -> "Command":
        from vmf_fading._manuscript.scratch_build import Command

        settings, study = self._session.settings, os.getenv(machine.STUDY_VARIABLE)
        flags = []
        for name in _FLAGS_FOR_THE_SCRATCH_BUILD:
            value = internals.flag(name)
            values = value if isinstance(value, list | set) else [value] if value else []
            words = list(map(str, values))
            if name.endswith("profile"):
                words = [str(Path(w).absolute()) if Path(w).exists() else w for w in words]
            flags += [f"--{name.replace('_', '-')}", *words] if words else []
        study_file = Path(study) if study else None
        return Command(settings.snakefile.absolute(), study_file, settings.given_configfiles, flags)


def _generated_files(study: StudyPlan) -> Iterator["GeneratedFile"]:
    """List each file that a study can put into its `figs_dir`."""
    from vmf_fading._manuscript.generated_files import GeneratedFile

    for name, figure in study.figures.items():
        csvs = [study.results_dir / f"{table}.csv" for table in figure.tables]
        for kind in dict.fromkeys([*figure.formats, "tex"]):
            plan: appearance.Drawing | appearance.Float | appearance.LatexTable = figure.latex
            if kind in appearance.PICTURE_FORMATS:
                plan = appearance.Drawing(figure.sheet, kind)
            elif kind == "table":
                plan = figure.latex_table
            path = study.figs_dir / (name + appearance.FORMATS[kind])
            if kind in figure.formats or path in study.floats_on_demand:
                yield GeneratedFile(Path(os.path.relpath(path)), plan, csvs)
    if study.quotes:
        quoted = dict.fromkeys(study.results_dir / f"{quote.figure}.csv" for quote in study.quotes)
        path = Path(os.path.relpath(study.figs_dir / "numbers.tex"))
        yield GeneratedFile(path, study.quotes, list(quoted))


def _counted_baselines(study: StudyPlan) -> dict[str, list[tuple[int, bool]]]:
    """List each table's runs of rows, and whether their baseline is counted or fitted."""
    from vmf_fading._manuscript.comparison import is_count

    runs: dict[str, list[tuple[int, bool]]] = {}
    for name, figure in study.figures.items():
        if figure.values:
            for series in figure.values.by_method():
                other = series.baseline
                words = itertools.chain(other.methods, *other.labels.values()) if other else ()
                is_sampled = other and integrates_over_paths(series.quantity, other.method)
                is_counted = bool(is_sampled) or any(map(is_count, words))
                runs.setdefault(name, []).append((series.rows, is_counted))
    return runs

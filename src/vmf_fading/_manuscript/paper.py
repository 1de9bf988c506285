"""What the rules of a manuscript ask of their study."""

import shlex
from pathlib import Path

from vmf_fading._common.errors import stop
from vmf_fading._pipeline.build import Build
from vmf_fading._pipeline.receipts import Receipt
from vmf_fading._plan.study_plan import RESULTS


class Paper:
    """A user's Snakefile may add to `inputs` and `checks`, as our own report does."""

    def __init__(self, build: Build) -> None:
        self._build, self._study = build, build.study
        self.inputs: list[str | Path] = []  # further files that are made before TeX runs
        self.checks: list[str | Path] = []  # CSVs of verdicts, for `verify`
        # The folder's own study has the plain places, and any other has a subfolder in each.
        is_plain = self._study.path == Path("config.yaml") and "name" not in self._study.variant
        subfolder = "" if is_plain else self._study.name
        self.reference = RESULTS / "reference" / subfolder
        self.verification = RESULTS / "verification" / subfolder

    @property
    def main(self) -> Path:
        if not self._study.manuscript:
            stop(
                f"{self._study.path} names no manuscript; add one, as in `manuscript: main.tex`", 2
            )
        return self._study.manuscript

    @property
    def pdf(self) -> Path:
        return self.main.with_suffix(".pdf")

    @property
    def archive(self) -> Path:
        return self.main.with_name("source.zip")

    def sources(self) -> list[Path]:
        """What has to be made first. All else that TeX reads is on the PDF's receipt."""
        from vmf_fading._manuscript import tex

        if not (self.main.is_file() or self._build.made_by_a_users_rule([self.main])):
            stop(f"{self._study.path}: manuscript: there is no {self.main}; check the path", 2)
        if not tex.is_installed():
            stop(tex.INSTALL_TEX, 1)
        receipt = Receipt.of(self.pdf)
        read = (Path(path) for path, content in receipt.read.items() if content) if receipt else ()
        made = self._build.made_by_a_users_rule(path for path in read if not path.is_absolute())
        files = [
            self.main,
            *self._build.outputs(),
            *self._study.floats_on_demand,
            *self.inputs,
            *made,
        ]
        return list(dict.fromkeys(map(Path, files)))

    def evidence(self) -> list[Path]:
        return [*self._build.targets(), *map(Path, self.checks)]

    def record(self) -> str:
        from vmf_fading._manuscript.provenance import record_of

        return record_of(self._build.studies())

    def check(self) -> object:
        from vmf_fading._manuscript.reference import Check

        study, command = self._study, ["vmf-fading", "run", str(self._study.path), "reference"]
        verdicts, findings = list(map(Path, self.checks)), self.verification / "differences.txt"
        return Check(
            study.csvs, self.reference, study.quotes, verdicts, findings, shlex.join(command)
        )

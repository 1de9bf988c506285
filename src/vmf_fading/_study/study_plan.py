"""The plan of a study, by figure."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from vmf_fading._study.presentation.appearance import FORMATS, Float, LatexTable, Scenarios, Sheet
from vmf_fading._study.presentation.wording import Setting
from vmf_fading._study.quotes import Quote
from vmf_fading._study.table_plan import Table

RESULTS = Path("results")
# A study cannot have these names, because `verify` uses those folders of results/.
RESERVED_NAMES = ("reference", "verification")


@dataclass(frozen=True)
class Figure:
    """The plan of one figure: its table and its drawing.

    A figure of panels has no values of its own, and a table of scenarios has no plots.
    """

    values: Table | None
    tables: tuple[str, ...]  # the figures whose tables it is drawn from
    sheet: Sheet
    formats: tuple[str, ...]
    latex: Float
    summary: str  # in plain text
    settings: Mapping[str, Setting]  # for the caption of a figure that has this one as a panel
    digits: int  # significant digits, for the format `table`
    has_caption: bool  # whether the author wrote a caption
    scenarios: Scenarios | None = None

    @property
    def latex_table(self) -> LatexTable:
        return LatexTable(self.scenarios or self.sheet.plots[0], self.latex, self.digits)


@dataclass(frozen=True)
class StudyPlan:
    """A checked study, as plain data.

    Output paths are relative to the working folder where they lie inside it.
    """

    path: Path
    name: str
    figs_dir: Path
    figures: Mapping[str, Figure]
    variant: Mapping[str, str]  # the `name` and `figs_dir` that --config gave it
    data_files: tuple[Path, ...]
    manuscript: Path | None
    quotes: tuple[Quote, ...] = ()
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    # How each data file was read, with the digest of its content.
    summaries: Mapping[str, str] = field(default_factory=dict)

    @property
    def results_dir(self) -> Path:
        return RESULTS / self.name

    @property
    def tables(self) -> list[Path]:
        names = (name for name, figure in self.figures.items() if figure.values)
        return [self.results_dir / f"{name}.csv" for name in names]

    @property
    def csvs(self) -> list[Path]:
        """List the paths of the tables, and of numbers.csv if the study quotes numbers."""
        return [*self.tables, self.results_dir / "numbers.csv"] if self.quotes else self.tables

    @property
    def drawings(self) -> list[Path]:
        """List the files that a build writes into `figs_dir`."""
        figures = self.figures.items()
        names = [name + FORMATS[kind] for name, figure in figures for kind in figure.formats]
        names += ["numbers.tex"] if self.quotes else []
        return [self.figs_dir / name for name in names]

    @property
    def floats_on_demand(self) -> list[Path]:
        """List the floats that only a manuscript needs: those of figures with a caption."""
        figures = self.figures if self.manuscript else {}
        captioned = (name for name, f in figures.items() if f.has_caption and "pdf" in f.formats)
        return [self.figs_dir / f"{name}.tex" for name in captioned]

    @property
    def previews(self) -> list[Path]:
        drawn = (name for name, figure in self.figures.items() if figure.sheet.plots)
        return [self.results_dir / f"png/{name}.png" for name in drawn]

    @property
    def outputs(self) -> list[Path]:
        """List all that the study makes, in every build or on demand."""
        return [*self.csvs, *self.drawings, *self.floats_on_demand, *self.previews]

    def figures_with_band(self, parameter: str) -> list[str]:
        """Name the figures whose first series shades a band over this parameter."""
        drawn = {name: f.sheet.plots for name, f in self.figures.items() if f.values}
        bands = {name: plots[0].series[0].band for name, plots in drawn.items() if plots}
        return [name for name, band in bands.items() if band and band.parameter == parameter]

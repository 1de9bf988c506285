"""All that changes a drawing and no number."""

from dataclasses import dataclass

COLUMN_CM, DOUBLE_CM = 8.6, 18.1
# Our names, and matplotlib's.
LINES = {"solid": "-", "dashed": "--", "dashdot": "-.", "dotted": ":", "none": "none"}
MARKERS = {
    "circle": "o",
    "square": "s",
    "triangle": "^",
    "diamond": "D",
    "triangle_down": "v",
    "triangle_left": "<",
    "triangle_right": ">",
    "pentagon": "p",
    "cross": "X",
    "hexagon": "h",
    "star": "*",
    "plus": "+",
    "point": ".",
    "none": "none",
}
CORNERS = ("upper left", "upper right", "lower left", "lower right")
PLACES = ("above", "inside", *CORNERS, "none")


@dataclass(frozen=True)
class Scale:
    """An axis or a colour bar."""

    column: str  # of the table
    label: str
    # "Hz" or "s" where the label is ours and ends in that unit, which may then take a prefix.
    unit: str
    log: bool
    limits: tuple[float, float] | None = None  # in the table's unit


@dataclass(frozen=True)
class Band:
    parameter: str
    drawn: tuple[float, ...]  # the values that also get a curve
    low: float
    high: float


@dataclass(frozen=True)
class SeriesAppearance:
    rows: int  # of the table, in which the series follow one another
    label: str | None = None
    stand_in: str = ""  # for a label, where no parameter tells the series apart
    colour: str | None = None
    line: str | None = None
    marker: str | None = None
    band: Band | None = None


@dataclass(frozen=True)
class Plot:
    """One pair of axes. On a heat map `y` is the colour and `heatmap` the vertical axis."""

    x: Scale
    y: Scale
    heatmap: Scale | None
    series: tuple[SeriesAppearance, ...]
    labels: tuple[str, ...] | None  # one for each curve
    title: str | None
    legend: str
    matters: str  # "high" or "low": the end to keep of a log scale that spans too much


@dataclass(frozen=True)
class Font:
    path: str
    sha256: str


@dataclass(frozen=True)
class Sheet:
    """One figure file: a plot for each of its tables."""

    plots: tuple[Plot, ...]
    width_cm: float
    font: Font | None = None
    columns: int = 1
    title: str | None = None  # above all the panels


@dataclass(frozen=True)
class Drawing:
    sheet: Sheet
    file_format: str
    dpi: int | None = None  # by default as journals ask


@dataclass(frozen=True)
class Float:
    """A figure in LaTeX."""

    name: str
    caption: str
    wide: bool

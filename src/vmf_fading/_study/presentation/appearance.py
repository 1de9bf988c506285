"""The plan of a drawing. None of these settings changes a number."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

COLUMN_CM, DOUBLE_CM = 8.6, 18.1
PICTURE_FORMATS = ("pdf", "svg", "png", "eps")
# The end of a file's name, by its format.
FORMATS = {**{name: f".{name}" for name in PICTURE_FORMATS}, "tex": ".tex", "table": "_table.tex"}
# These are drawn as points, and the other methods as lines.
POINT_METHODS = ("simulation", "measurement", "points")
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
PLACES = ("above", "curves", "inside", *CORNERS, "none")
Style = Mapping[str, str | Sequence[str]]  # matplotlib's settings, as they were written


@dataclass(frozen=True)
class Scale:
    """An axis or a colour bar."""

    column: str  # of the table
    label: str
    # "Hz" or "s" if our default label ends in that unit, which may then get an SI prefix.
    unit: str
    log: bool
    limits: tuple[float, float] | None = None  # in the table's unit
    ticks: tuple[float, ...] | None = None  # in the table's unit
    # The size of the unit that the user's label states, in the table's unit.
    factor: float | None = None
    in_db: bool = False  # 10 log₁₀ of the values, on a linear axis
    is_reversed: bool = False  # it runs from the higher limit to the lower
    is_signed: bool = True  # false for a quantity that is never negative
    may_become_log: bool = False  # the values decide, because a user's quantity declares no scale

    @property
    def needs_positive(self) -> bool:
        return self.log or self.in_db


@dataclass(frozen=True)
class Band:
    parameter: str
    drawn: tuple[float, ...]  # the values that also get a curve
    values: tuple[float, ...]  # all that are shaded
    is_span: bool = False  # every curve between the lowest and the highest of those is shaded too


@dataclass(frozen=True)
class SpectralLine:
    """A line of sight, which a density of the diffuse power leaves out."""

    curve: int  # its number within its series
    frequency: float
    share: float  # of all the power


@dataclass(frozen=True)
class SeriesAppearance:
    # The number of its rows in the table, where the series follow one another.
    rows: int
    label: str | None = None
    default_label: str = ""  # used where no parameter tells the series apart
    colour: str | None = None
    line: str | None = None
    marker: str | None = None
    band: Band | None = None
    # Maps each computed parameter to the parameters that it depends on.
    computed: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    along: str = ""  # the free parameter that runs along its curves
    has_poles: bool = False
    spectral_lines: tuple[SpectralLine, ...] = ()


@dataclass(frozen=True)
class ReferenceLine:
    axis: str  # "x" or "y"
    value: float  # in the table's unit
    label: str
    has_unit: bool  # as it was typed


@dataclass(frozen=True, eq=False)
class CurveKey:
    """The properties of a curve that determine its style."""

    series: int
    settings: Mapping[str, float | str]  # of every parameter that it has, but x
    varied: tuple[str, ...]  # within its series
    methods: tuple[str, ...]


@dataclass(frozen=True)
class EarlierCurves:
    """The curves of an earlier figure, whose styles this plot reuses."""

    curves: tuple[CurveKey, ...]
    series: tuple[SeriesAppearance, ...]
    places: tuple[int, ...]  # the index of each of this plot's curves among them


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
    method_key: bool = True
    # The curves have labels, but the key found no room inside the axes.
    is_key_above: bool = False
    # The labels found no room, so the plot has a legend without markers.
    lost_its_labels: bool = False
    has_steep_tail: bool = False  # an LCR or an AFD against the level
    is_trace: bool = False  # every method gives a line, and no interval
    reference_lines: tuple[ReferenceLine, ...] = ()
    earlier: EarlierCurves | None = None

    @property
    def has_plain_lines(self) -> bool:
        """Tell whether the study asked for labels on the curves, which then have no markers."""
        return self.legend == "curves" or self.lost_its_labels


@dataclass(frozen=True)
class Font:
    path: str
    sha256: str


@dataclass(frozen=True)
class Sheet:
    """The appearance of one figure file: a plot for each of its tables."""

    plots: tuple[Plot, ...]
    width_cm: float
    font: Font | None = None
    columns: int = 1
    title: str | None = None  # above all the panels
    style: Style = field(default_factory=dict)


@dataclass(frozen=True)
class Drawing:
    sheet: Sheet
    file_format: str
    dpi: int | None = None  # by default as journals ask


@dataclass(frozen=True)
class Float:
    """A figure or a table in LaTeX."""

    name: str
    caption: str
    is_wide: bool
    # The suffix of the included picture. With "", TeX chooses the format.
    picture: str = ".pdf"
    is_latex: bool = False  # the caption is the author's own LaTeX, and not text


@dataclass(frozen=True)
class ScenarioColumn:
    """One quantity in a table of scenarios."""

    name: str
    unit: str
    rows: tuple[int, ...]  # of the CSV, for each series


@dataclass(frozen=True)
class Scenarios:
    """A table with a column for each quantity, and a row for each series and varied value."""

    labels: tuple[str, ...]  # of the series
    columns: tuple[ScenarioColumn, ...]
    computed: tuple[tuple[str, ...], ...]  # for each series; these parameters make no rows


@dataclass(frozen=True)
class LatexTable:
    layout: Plot | Scenarios
    latex: Float
    digits: int

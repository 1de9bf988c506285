"""Write each curve's label on or beside it. Lengths are in points.

matplotlib-label-lines does not avoid other curves, and adjustText moves a label away from its own.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox, BboxBase

from vmf_fading._equations.arrays import Array
from vmf_fading._results import typesetting

PLACES = 50  # candidate positions along each curve
STEEPEST_DEG = 50
GAP = 1.5  # between a label and the ends of its curve, or a curve beside it
CLEARANCE = 0.6  # above and below a label on its curve
OTHERS_CLEARANCE = 1.0  # from the middle of any other line, which may be 1.7 points wide
ROOMY = 3  # a place with this much room to other lines is preferred
STEP_PIXELS, MOST_STEPS = 4, 10_000  # between the points that stand for a line
# Two points of a curve that are further apart than this have a gap between them.
WIDEST_STEP = 3
INK = 0.78  # the share of a line of text's height that its letters fill


class LabelledCurve(NamedTuple):
    name: str
    lines: Sequence[Line2D]  # one for each method


class LabelPosition(NamedTuple):
    centre: Array
    angle: float  # in radians
    outline: Path
    is_on_the_curve: bool
    cost: float
    box: Bbox  # around the outline


def label_curves(axes: Axes, curves: Sequence[LabelledCurve]) -> bool:
    """Label the curves of axes that have their final size. Tell whether all found room."""
    figure = axes.get_figure(root=True)
    assert figure
    to_points = Affine2D().scale(72 / figure.dpi)
    to_data = (axes.transData + to_points).inverted()
    frame = axes.bbox.transformed(to_points)
    points = {line: to_points.transform(points_of(line)) for line in axes.lines}
    texts = [*axes.texts, *filter(None, [axes.get_legend()])]
    taken = [_outline(text.get_window_extent().transformed(to_points)) for text in texts]
    options = []
    for curve in curves:
        text = axes.text(0, 0, typesetting.as_typed(curve.name), ha="center", va="center")
        text.set(fontsize=matplotlib.rcParams["legend.fontsize"], color=curve.lines[0].get_color())
        size = np.multiply(text.get_window_extent().transformed(to_points).size, [1, INK])
        others = [own for line, own in points.items() if line not in curve.lines]
        obstacles = np.concatenate([np.empty((0, 2)), *others])
        options.append((text, curve, list(_places(points[curve.lines[0]], obstacles, size, frame))))

    chosen: list[LabelPosition] = []
    for text, curve, places in sorted(options, key=lambda option: len(option[2])):
        places.sort(key=lambda place: place.cost + _cost_among(place, chosen, frame))
        free = (p for p in places if not any(map(p.outline.intersects_path, taken)))
        if not (best := next(free, None)):
            return False
        chosen.append(best)
        taken.append(best.outline)
        text.set(position=to_data.transform(best.centre), rotation=np.degrees(best.angle))
        # Cut the label's outline out of the line. A reversed outline makes a hole in a clip path.
        if best.is_on_the_curve:
            around = _outline(frame.padded(frame.width)).vertices
            hole = np.asarray(best.outline.vertices)[::-1]
            parts = (Path(to_data.transform(part), closed=True) for part in (around, hole))
            clip = Path.make_compound_path(*parts)
            for line in curve.lines:
                line.set_clip_path(clip, axes.transData)
    return True


def _cost_among(place: LabelPosition, chosen: Sequence[LabelPosition], frame: BboxBase) -> float:
    """Score a label's position.

    Lining up with other labels is better, and crowding one is worse.
    """
    column = sum(p.centre[0] for p in chosen) / len(chosen) if chosen else sum(frame.intervalx) / 2
    is_crowded = any(place.box.overlaps(other.box) for other in chosen)
    return float(abs(place.centre[0] - column) / frame.width + is_crowded)


def points_of(line: Line2D) -> Array:
    """Sample a line as points in pixels. For a line of markers only, give each marker's corners."""
    points = line.get_transform().transform(line.get_xydata())
    if line.get_linestyle() != "None":
        return filled_in(points)
    figure = line.get_figure(root=True)
    radius = line.get_markersize() / 2 * (figure.dpi if figure else 72) / 72
    corners = radius * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    return np.reshape(points[:, None] + corners, (-1, 2))


def filled_in(points: Array) -> Array:
    """Add points between the vertices of a line, which may have gaps."""
    lengths = np.nan_to_num(np.hypot(*np.diff(points, axis=0).T), posinf=0)
    steps = np.clip(lengths / STEP_PIXELS, 1, MOST_STEPS).astype(int)
    knots = np.concatenate([[0], steps.cumsum()])[: len(points)]
    dense = [np.interp(np.arange(knots[-1] + 1), knots, part) for part in points.T if part.size]
    return np.column_stack(dense) if dense else points


def _places(own: Array, others: Array, size: Array, frame: BboxBase) -> Iterator[LabelPosition]:
    """List where a label of this size could stand: on its curve, or just above or below it."""
    is_drawn = np.isfinite(own).all(axis=1) & (frame.y0 <= own[:, 1]) & (own[:, 1] <= frame.y1)
    own, others = own[is_drawn], others[np.isfinite(others).all(axis=1)]
    x, y = own[np.argsort(own[:, 0])].T
    for middle in np.linspace(*frame.intervalx, PLACES) if x.size else ():
        along = middle + np.linspace(-0.5, 0.5, 9) * size[0]
        heights = np.interp(along, x, y, left=np.nan, right=np.nan)
        angle = np.arctan2(heights[-1] - heights[0], size[0])
        if not (np.isfinite(heights).all() and abs(angle) < np.radians(STEEPEST_DEG)):
            continue
        first, last = np.searchsorted(x, along[[0, -1]])
        if np.diff(x[max(first - 1, 0) : last + 1]).max(initial=0) > WIDEST_STEP:
            continue
        # From here on, u runs along the label and v across it, from this point of the curve.
        point, normal = np.array([middle, heights[4]]), np.array([-np.sin(angle), np.cos(angle)])
        near = others[np.abs(others[:, 0] - middle) < size.sum()] - point
        u, v = near @ [normal[1], -normal[0]], near @ normal
        bends = (np.column_stack([along, heights]) - point) @ normal
        beside = size[1] / 2 + GAP + CLEARANCE
        for side, offset in enumerate((bends.mean(), bends.max() + beside, bends.min() - beside)):
            centre, is_on = point + offset * normal, side == 0
            room = _distance_to_box(u, v - offset, size)
            # No other curve may pass under the label, or between the label and its own curve.
            low, high = min(bends.min(), offset), max(bends.max(), offset)
            between = _distance_to_box(u, v - (low + high) / 2, np.array([size[0], high - low]))
            if room < OTHERS_CLEARANCE + (0 if is_on else 2 * GAP) or between < OTHERS_CLEARANCE:
                continue
            to_own = np.hypot(*(own - centre).T).min()
            if np.hypot(u, v - offset).min(initial=np.inf) < to_own + OTHERS_CLEARANCE:
                continue
            outline = _box(centre, size + 2 * np.array([GAP, CLEARANCE]), angle)
            corners = np.asarray(outline.vertices)
            if frame.count_contains(corners) == len(corners):
                is_tight = room < ROOMY + (0 if is_on else GAP)
                cost = abs(angle) / 2 + np.ptp(bends) / size[1] + 0.7 * (not is_on) + is_tight
                box = Bbox([corners.min(axis=0), corners.max(axis=0)])
                yield LabelPosition(centre, angle, outline, is_on, cost, box)


def _distance_to_box(u: Array, v: Array, size: Array) -> float:
    """Find how near these points come to a box of this size around the origin."""
    outside = np.maximum(np.abs([u, v]) - size[:, None] / 2, 0)
    return float(np.hypot(*outside).min(initial=np.inf))


def _box(centre: Array, size: Array, angle: float) -> Path:
    unit = Affine2D().translate(-0.5, -0.5).scale(*size).rotate(angle).translate(*centre)
    return Path.unit_rectangle().transformed(unit)


def _outline(box: BboxBase) -> Path:
    return _box(box.get_points().mean(axis=0), np.array(box.size), 0)

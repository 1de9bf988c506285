"""What the legends say of the curves and of the methods."""

import os
import re
import warnings
from collections.abc import Sequence

from vmf_fading._figures.curves import TRACES, Curve, evenly
from vmf_fading._figures.line_styles import (
    BLACK,
    MOST_NAMED,
    Factors,
    LineStyle,
    method_style,
    methods_of,
)
from vmf_fading._plan import wording
from vmf_fading._plan.appearance import MARKED_METHODS, Plot

METHOD_NAMES = {
    "closed_form": "Closed form",
    "quadrature": "Numerical integration",
    "approximation": "Approximation",
    "simulation": "Simulation, 95 % CI",
    "measurement": "Measured",
    "fit": "Fitted model",
    TRACES["simulation"]: "Simulation",
    TRACES["measurement"]: "Measured",
}
MOST_LABELLED = 24  # curves that the user has named, in a legend
SWATCH_WEIGHT = 2 / 0.7  # of a line that stands only for a colour
Legend = tuple[tuple[LineStyle, str], ...]


def legends_of(
    curves: Sequence[Curve], styles: Sequence[LineStyle], names: Sequence[str], plot: Plot
) -> tuple[list[Legend], Legend]:
    """The legends of the curves, and the key to the methods."""
    methods, first = methods_of(curves), plot.series[0]
    key = method_key(methods) if plot.method_key and not plot.is_trace else ()
    is_labelled = plot.labels is not None or first.label is not None or len(plot.series) > 1
    factors = Factors.of(curves, plot)
    if factors and not (is_labelled or first.colour or first.line or first.marker):
        return _of_factors(curves, styles, factors, plot), key
    if key and all(names) and sum(len(curve.rows) for curve in curves) < len(curves) + len(key):
        return [_of_each_method(curves, styles, names, plot)], ()
    named = evenly(len(curves), MOST_LABELLED if is_labelled or factors else MOST_NAMED)
    _warn_of_unnamed(len(named), len(curves), plot)
    entries = ((_sample(styles[i], curves[i], methods), names[i]) for i in named if names[i])
    return [tuple(entries)], key


def method_key(methods: Sequence[str]) -> Legend:
    """Points and formulas are named in the legend itself, and one method needs no key."""
    named = [method for method in methods if method in METHOD_NAMES]
    sample = LineStyle(BLACK, marker="o")
    entries = ((method_style(method, sample, methods), METHOD_NAMES[method]) for method in named)
    return tuple(entries) if len(named) > 1 else ()


def _of_each_method(
    curves: Sequence[Curve], styles: Sequence[LineStyle], names: Sequence[str], plot: Plot
) -> Legend:
    """An entry for each thing that is drawn, where that is shorter than a legend and a key."""
    methods, entries = methods_of(curves), []
    for curve, style, name in zip(curves, styles, names, strict=True):
        if len(curve.rows) == 1 and plot.series[curve.series].label:
            entries.append((_sample(style, curve, methods), name))
            continue
        for method in curve.rows:
            words = METHOD_NAMES.get(method, "")
            if name == _methods_in_words(curve):
                text = words
            else:
                text = (
                    name
                    if words.lower() in name.lower()
                    else f"{name}, {words[0].lower()}{words[1:]}"
                )
            entries.append((method_style(method, style, methods), text))
    return tuple(entries)


def _of_factors(
    curves: Sequence[Curve], styles: Sequence[LineStyle], factors: Factors, plot: Plot
) -> list[Legend]:
    """One legend for the colours, and one for the dashes or markers."""
    hues = [_settings(curve, curves, [factors.coloured]) for curve in curves]
    kinds = [_settings(curve, curves, factors.dashed) for curve in curves]
    by_hue = list(dict(zip(hues, styles, strict=True)).items())
    colours = {
        hue: LineStyle(style.colour, weight=SWATCH_WEIGHT)
        for hue, style in (by_hue[i] for i in evenly(len(by_hue), MOST_NAMED))
    }
    dashes = {
        kind: LineStyle(BLACK, style.line, style.marker)
        for kind, style in list(dict(zip(kinds, styles, strict=True)).items())[:MOST_NAMED]
    }
    named = sum(hue in colours and kind in dashes for hue, kind in zip(hues, kinds, strict=True))
    _warn_of_unnamed(named, len(curves), plot)
    return [
        tuple((style, text) for text, style in entries.items()) for entries in (colours, dashes)
    ]


def _sample(style: LineStyle, curve: Curve, methods: Sequence[str]) -> LineStyle:
    """With the line of the curve's own method, which need not be the plot's first."""
    lines = [method for method in curve.rows if method not in MARKED_METHODS]
    if len(lines) != 1 or curve.is_level:
        return style
    return method_style(lines[0], style, methods)._replace(marker=style.marker, filled=style.filled)


def _warn_of_unnamed(named: int, count: int, plot: Plot) -> None:
    if named < count and plot.legend != "none":
        warnings.warn(
            f"the legend names {named} of {count} curves; draw fewer, or use a `heatmap`",
            stacklevel=1,
        )


def _methods_in_words(curve: Curve) -> str:
    return " and ".join(METHOD_NAMES[method] for method in curve.rows if method in METHOD_NAMES)


def names_of(curves: Sequence[Curve], plot: Plot) -> list[str]:
    """A label as written, followed by whatever else it takes to tell the curves apart."""
    if plot.labels is not None:
        return [plot.labels[curve.number] for curve in curves]
    modelled = [curve for curve in curves if not plot.series[curve.series].stand_in]
    differing = [
        name
        for name in dict.fromkeys(name for curve in modelled for name in curve.settings)
        if len({curve.settings.get(name) for curve in modelled}) > 1
    ]
    names = []
    for curve in curves:
        appearance = plot.series[curve.series]
        if appearance.label == "":
            names.append("")
            continue
        label = (
            appearance.stand_in.replace("$", r"\$")
            if appearance.label is None
            else appearance.label
        )
        follows = appearance.followers  # a follower says nothing that its leader does not
        told = wording.fields_of(label)
        told |= {follows[name] for name in told & follows.keys()} | follows.keys()
        rest = [n for n in (curve.varied if label else differing) if n not in told]
        filled = wording.fill(label, {name: [value] for name, value in curve.settings.items()})
        name = ", ".join(filter(None, [filled, _settings(curve, curves, rest)]))
        if not name and len(plot.series) > 1:
            name = _methods_in_words(curve)
        names.append(name)
    return names


def _settings(curve: Curve, curves: Sequence[Curve], names: Sequence[str]) -> str:
    words = []
    for name in (name for name in names if name in curve.settings):
        value = curve.settings[name]
        if isinstance(value, str):  # without the folder, or the file, that all the tables share
            labels = sorted({str(other.settings.get(name, value)) for other in curves})
            shared = os.path.commonprefix(labels)  # noqa: RUF071
            value = value[max(map(len, re.findall(r".*(?:/|, )", shared)), default=0) :]
        words.append(wording.setting(name, value))
    return ", ".join(words)

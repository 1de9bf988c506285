"""Write the legends' entries for the curves and the methods."""

import os
import re
from collections.abc import Sequence

from vmf_fading._common.errors import warn
from vmf_fading._results.curves import TRACES, Curve, evenly
from vmf_fading._results.line_styles import (
    BLACK,
    MOST_NAMED,
    Factors,
    LineStyle,
    by_series,
    exact_curves,
    is_approximation,
    method_style,
    methods_of,
)
from vmf_fading._study.presentation import wording
from vmf_fading._study.presentation.appearance import POINT_METHODS, Plot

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
# The most legend entries for curves that have the user's own labels.
MOST_LABELLED = 24
# The relative width of a legend line that shows only a colour.
SWATCH_WEIGHT = 2 / 0.7
Legend = tuple[tuple[LineStyle, str], ...]


def legends_of(
    curves: Sequence[Curve], styles: Sequence[LineStyle], names: Sequence[str], plot: Plot
) -> tuple[list[Legend], Legend]:
    """Make the legends of the curves, and the key to the methods."""
    methods, groups = methods_of(curves), by_series(curves)
    key = method_key(methods) if plot.method_key and not plot.is_trace else ()
    style_of = dict(zip(curves, styles, strict=True))
    name_of = dict(zip(curves, names, strict=True))
    legends: list[Legend] = []
    listed: list[tuple[Curve, LineStyle, str]] = []
    for group in groups:
        asked, own = plot.series[group[0].series], [style_of[curve] for curve in group]
        is_plain = not (asked.label is not None or asked.colour or asked.line or asked.marker)
        factors = Factors.of(group)
        is_one_entry = len(group) > 1 and is_approximation(group, curves, plot)
        if is_one_entry and not asked.colour:  # unless it needed colours of its own
            exact = exact_curves(group[0], curves, plot.series)
            colours = (style_of[curve].colour for curve in (*exact, group[-1]))
            is_one_entry = own[0].colour in colours
        if is_one_entry:
            colour = own[0].colour if len({style.colour for style in own}) == 1 else BLACK
            default = asked.default_label.replace("$", r"\$")
            label = wording.without_fields(asked.label or "") or default
            text = "" if asked.label == "" else wording.with_italic_symbols(label)
            listed.append((group[0], own[0]._replace(colour=colour), text))
        elif (
            factors
            and is_plain
            and not (legends or plot.labels or (asked.default_label and len(groups) > 1))
        ):
            legends = _of_factors(group, own, factors, plot)
        else:
            listed += [(curve, style_of[curve], name_of[curve]) for curve in group]
    drawn = sum(len(curve.rows) for curve, *_ in listed)
    if key and not legends and all(names) and drawn < len(listed) + len(key):
        return [_of_each_method(listed, methods, plot)], ()
    is_labelled = plot.labels is not None or plot.series[0].label is not None or len(groups) > 1
    most = MOST_LABELLED if is_labelled or len(curves[0].varied) > 1 else MOST_NAMED
    named = evenly(len(listed), most)
    _warn_of_unnamed(len(named), len(listed), plot)
    chosen = (listed[i] for i in named)
    entries = tuple((_sample(style, curve, methods), name) for curve, style, name in chosen if name)
    return [*legends[:-1], (*(legends[-1] if legends else ()), *entries)], key


def key_beside_labels(
    curves: Sequence[Curve], styles: Sequence[LineStyle], names: Sequence[str], plot: Plot
) -> tuple[list[Legend], Legend]:
    """Make the key for a plot with labels on its curves. The key also names series of points."""
    key = method_key(methods_of(curves)) if plot.method_key and not plot.is_trace else ()
    points = zip(styles, names, strict=True)
    return [], (*((style, name) for style, name in points if name and style.line == "none"), *key)


def method_key(methods: Sequence[str]) -> Legend:
    """Make the key to the methods.

    Points and formulas are named in the legend itself, and one method needs no key.
    """
    named = [method for method in methods if method in METHOD_NAMES]
    sample = LineStyle(BLACK, marker="o")
    entries = ((method_style(method, sample, methods), METHOD_NAMES[method]) for method in named)
    return tuple(entries) if len(named) > 1 else ()


def _of_each_method(
    listed: Sequence[tuple[Curve, LineStyle, str]], methods: Sequence[str], plot: Plot
) -> Legend:
    """List one entry for each curve and method, if that is shorter than a legend plus a key."""
    entries = []
    for curve, style, name in listed:
        if len(curve.rows) == 1 and plot.series[curve.series].label:
            entries.append((_sample(style, curve, methods), name))
            continue
        for method in curve.rows:
            words = METHOD_NAMES.get(method, "")
            if name == _methods_in_words(curve):
                text = words
            else:
                joined = f"{name}, {words[0].lower()}{words[1:]}"
                text = name if words.lower() in name.lower() else joined
            entries.append((method_style(method, style, methods), text))
    return tuple(entries)


def _of_factors(
    curves: Sequence[Curve], styles: Sequence[LineStyle], factors: Factors, plot: Plot
) -> list[Legend]:
    """Make one legend for the colours, and one for the dashes or markers."""
    hues = [_settings(curve, curves, [factors.coloured]) for curve in curves]
    kinds = [_settings(curve, curves, factors.dashed) for curve in curves]
    by_hue = list(dict(zip(hues, styles, strict=True)).items())
    sampled = (by_hue[i] for i in evenly(len(by_hue), MOST_NAMED))
    colours = {hue: LineStyle(style.colour, weight=SWATCH_WEIGHT) for hue, style in sampled}
    by_kind = list(dict(zip(kinds, styles, strict=True)).items())[:MOST_NAMED]
    dashes = {kind: LineStyle(BLACK, style.line, style.marker) for kind, style in by_kind}
    named = sum(hue in colours and kind in dashes for hue, kind in zip(hues, kinds, strict=True))
    _warn_of_unnamed(named, len(curves), plot)
    return [tuple((style, text) for text, style in own.items()) for own in (colours, dashes)]


def _sample(style: LineStyle, curve: Curve, methods: Sequence[str]) -> LineStyle:
    """Style a legend's sample with the curve's own method, which need not be the plot's first."""
    lines = [method for method in curve.rows if method not in POINT_METHODS]
    if len(lines) != 1 or curve.is_level:
        return style
    return method_style(lines[0], style, methods)._replace(marker=style.marker, filled=style.filled)


def _warn_of_unnamed(named: int, count: int, plot: Plot) -> None:
    if named < count and plot.legend != "none":
        warn(f"the legend names {named} of {count} curves; draw fewer, or use a `heatmap`")


def _methods_in_words(curve: Curve) -> str:
    return " and ".join(METHOD_NAMES[method] for method in curve.rows if method in METHOD_NAMES)


def names_of(curves: Sequence[Curve], plot: Plot) -> list[str]:
    """Name each curve by its label, plus the parameters that tell the curves apart."""
    if plot.labels is not None:
        return [wording.with_italic_symbols(plot.labels[curve.number]) for curve in curves]
    modelled = [curve for curve in curves if not plot.series[curve.series].default_label]
    present = dict.fromkeys(name for curve in modelled for name in curve.settings)
    differing = [n for n in present if len({curve.settings.get(n) for curve in modelled}) > 1]
    names = []
    for curve in curves:
        appearance = plot.series[curve.series]
        if appearance.label == "":
            names.append("")
            continue
        default = appearance.default_label.replace("$", r"\$")
        label = default if appearance.label is None else appearance.label
        # A computed parameter with one varying source is redundant with that source, so show only
        # one of them.
        shown = wording.fields_of(label)
        for name in shown & appearance.computed.keys():
            sources = set(appearance.computed[name]) & set(curve.varied)
            shown |= sources if len(sources) == 1 else set()
        shown |= appearance.computed.keys()
        rest = [n for n in (curve.varied if label else differing) if n not in shown]
        filled = wording.fill(label, {name: [value] for name, value in curve.settings.items()})
        filled = wording.with_italic_symbols(filled)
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

"""Load and check a whole study. All bad input is refused here, before any job runs."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from vmf_fading._common.errors import Problems, StudyError, brief, listed
from vmf_fading._readers.context import Context, Store
from vmf_fading._study.figures import plan_figure, plan_panels, plan_scenarios
from vmf_fading._study.own_names import own_names
from vmf_fading._study.plots import looking_as_before
from vmf_fading._study.presentation.appearance import Font
from vmf_fading._study.presentation.matplotlib_style import find_font
from vmf_fading._study.quoted_numbers import plan_quote
from vmf_fading._study.study_file import SeriesEntry, StudyFile
from vmf_fading._study.study_plan import RESERVED_NAMES, RESULTS, Figure, StudyPlan
from vmf_fading._study.yaml_file import read_yaml
from vmf_fading._values.planning import link_name
from vmf_fading._values.schema import plain_file_name, validated

_ANY_FIGURE = {"name": "any", "y": "lcr", "x": "level_db"}


class MissingDataError(StudyError):
    """A missing data file.

    The error carries the study's outputs, since a rule may make the file.
    """

    def __init__(self, error: StudyError, outline: StudyPlan, figure_names: list[str]) -> None:
        super().__init__(str(error))
        self.outline, self.figure_names = outline, figure_names


def load_study(
    path: Path,
    overrides: Mapping[str, Any] | None = None,
    folder: Path | None = None,
    cache: Path | None = None,
) -> StudyPlan:
    """Load and check a study.

    Relative paths start from `folder`, or from the study file's folder.
    """
    context, overrides = Context(Store(folder or path.parent, cache)), overrides or {}
    where = f"{path} with --config {', '.join(overrides)}" if overrides else str(path)
    content, is_guessed = read_yaml(path)
    problems, font, figs_dir = Problems(), None, None
    file = _valid_part(merged(content, overrides), where, problems)
    with problems.within():
        font = find_font(file.font, context.store, where) if file.font else None
    with problems.within():
        figs_dir = _figs_dir(file.figs_dir, context.store, where) if file.figs_dir else None
    name = ""
    with problems.within():
        name = _name(file.name or path.stem, where)
    manuscript = _manuscript(file.manuscript, context.store, where, problems)
    has_sound_form = not problems.messages
    figures = _plan_figures(file, font, where, context, problems)
    variant = {key: str(overrides[key]) for key in ("name", "figs_dir") if key in overrides}
    data_files = tuple(dict.fromkeys(map(_from_here, context.data_files)))
    figs_dir = figs_dir or RESULTS / name / "figs"
    outline = StudyPlan(path, name, figs_dir, {}, variant, data_files, manuscript)
    quotes = []
    if not problems.messages:
        for key, entry in file.numbers.items():
            with problems.within(f"{where}: numbers.{key}"):
                quotes.append(plan_quote(key, entry, figures))
    try:
        problems.raise_any()
    except StudyError as error:
        if has_sound_form and not all(data.exists() for data in data_files):
            raise MissingDataError(error, outline, [entry.name for entry in file.figures]) from None
        raise
    _refuse_unused_overrides(file, figures, overrides, where)

    if is_guessed and (texts := [text for text in _drawn_texts(file) if not text.isascii()]):
        context.warnings.append(
            f"{path}: is not UTF-8, so its text is a guess; if {listed(map(repr, texts), 5)} "
            "is not what you wrote, save it as UTF-8"
        )
    digests = {text: context.store.digest(source) for text, source in context.summaries.items()}
    study = replace(
        outline,
        quotes=tuple(quotes),
        figures={entry.name: figures[entry.name] for entry in file.figures},
        warnings=tuple(context.warnings),
        notes=tuple(dict.fromkeys(context.notes)),
        summaries=digests,
    )
    _refuse_shared_files(study, where)
    return study


def _valid_part(content: dict[str, Any], where: str, problems: Problems) -> StudyFile:
    """Drop the keys and figures that failed validation, so that the rest can still be checked."""
    own = own_names(content)
    with problems.within():
        return validated(StudyFile, content, where, own)

    def is_sound(keys: dict[str, Any]) -> bool:
        with Problems().within():
            return bool(validated(StudyFile, {"figures": [_ANY_FIGURE]} | keys, "", own))
        return False

    shared = {key: value for key, value in content.items() if is_sound({key: value})}
    entries = content.get("figures")
    entries = entries if isinstance(entries, list) else []
    valid = [figure for figure in entries if is_sound({"figures": [figure]})]
    # Also drop a figure whose defaults, quantities or panels are invalid. Its own errors would
    # mislead.
    dropped = (str(key).lower() for key in content.keys() - shared)
    lacks_defaults = any(key.startswith(("def", "quant")) for key in dropped)
    if lacks_defaults or not (valid := [figure for figure in valid if "panels" not in figure]):
        problems.raise_any()
    return validated(StudyFile, shared | {"figures": valid}, where, own)


def _plan_figures(
    file: StudyFile, font: Font | None, where: str, context: Context, problems: Problems
) -> dict[str, Figure]:
    """Plan each figure.

    A warning that several figures share is given once, with all their names.
    """
    figures: dict[str, Figure] = {}
    warned: dict[str, list[str]] = {}
    for entry in sorted(file.figures, key=lambda entry: bool(entry.panels)):
        of_figure = replace(context, warnings=[])
        with problems.within(f"{where}: figures[{entry.name}]"):
            # On macOS, names that differ only in case are the same file.
            if entry.name.casefold() in map(str.casefold, figures):
                raise StudyError("two figures have this name; rename one")
            if entry.is_scenarios:
                figures[entry.name] = plan_scenarios(entry, file, of_figure)
            elif not entry.panels:
                planned = plan_figure(entry, file, font, of_figure)
                figures[entry.name] = looking_as_before(planned, figures.values())
            elif not any(
                e.name in entry.panels and e.y and e.name not in figures for e in file.figures
            ):
                plain = {name: figure for name, figure in figures.items() if figure.values}
                figures[entry.name] = plan_panels(entry, file, plain, of_figure)
        for text in dict.fromkeys(of_figure.warnings):
            warned.setdefault(text, []).append(entry.name)
    for text, names in warned.items():
        context.warnings.append(f"{where}: figures[{', '.join(names)}]: {text}")
    return figures


def _drawn_texts(file: StudyFile) -> Iterator[str]:
    for entry in file.figures:
        labels = entry.labels if isinstance(entry.labels, list) else [entry.labels]
        texts = (entry.title, entry.caption, entry.x_label, entry.y_label, *labels)
        yield from filter(None, (line.label for line in entry.reference_lines))
        yield from filter(None, (*texts, *(series.label for series in entry.series or ())))


def _name(name: str, where: str) -> str:
    if name.casefold() in RESERVED_NAMES:
        raise StudyError(f"{where}: name: results/{name} is reserved; set another `name:`")
    try:
        return plain_file_name(name)
    except ValueError as error:
        raise StudyError(f"{where}: name: {error}; set it with `name:`") from None


def _from_here(path: Path) -> Path:
    """Make a path relative to the working folder if it lies inside, as Snakemake's rules do."""
    whole = Path(os.path.normpath(path.absolute()))
    return whole.relative_to(Path.cwd()) if whole.is_relative_to(Path.cwd()) else path


def _figs_dir(text: str, store: Store, where: str) -> Path:
    path = _from_here(Path(os.path.realpath(store.find(text.replace("\0", "")))))
    if {"{", "}"} & set(str(path)):
        raise StudyError(f"{where}: figs_dir: Snakemake cannot take braces in {path}; rename it")
    return path


def _manuscript(text: str | None, store: Store, where: str, problems: Problems) -> Path | None:
    if text is None:
        return None
    folder = Path(os.path.realpath(store.find(text.replace("\0", "")).parent))
    path = _from_here(folder) / Path(text.replace("\\", "/")).name
    with problems.within(f"{where}: manuscript"):
        has_bad_name = re.search(r'[{}<>$%#~^&"`\x00-\x1f]', path.name)
        if path.suffix != ".tex" or has_bad_name or re.search("[{}<>]", str(path)):
            raise StudyError(
                f"name a .tex file with letters, digits, _ and -, and not {brief(text)}"
            )
    return path


def _refuse_shared_files(study: StudyPlan, where: str) -> None:
    """Refuse a figure whose files have the name of a table, the numbers or the manuscript."""
    paper = [study.manuscript, study.manuscript.with_suffix(".pdf")] if study.manuscript else []
    names = Counter(str(path).casefold() for path in (*study.csvs, *study.drawings, *paper))
    for name in (name for name, count in names.items() if count > 1):
        raise StudyError(
            f"{where}: two of its files would be {name}; rename the figure of that name"
        )


def merged(content: Any, overrides: Any) -> Any:
    """Merge as Snakemake does: mappings are merged key by key, and any other value is replaced."""
    if not (isinstance(content, Mapping) and isinstance(overrides, Mapping)):
        return overrides
    return {**content, **{key: merged(content.get(key), new) for key, new in overrides.items()}}


def _refuse_unused_overrides(
    file: StudyFile, figures: Mapping[str, Figure], overrides: Mapping[str, Any], where: str
) -> None:
    """Refuse an override that has no effect, since every figure sets it or has no use for it."""
    used: set[tuple[str, str]] = set()
    for entry in file.figures:
        if not (values := figures[entry.name].values):
            continue
        present = {name for series in values.series for name in series.columns}
        defaults = file.defaults.written().keys()
        for series in entry.series or [SeriesEntry()]:
            set_here = entry.params.written() | series.params.written()
            used |= {("defaults", k) for k in defaults - set_here.keys() if link_name(k) in present}
            if any(planned.shards for planned in values.series):
                set_here = entry.simulation.written() | series.simulation.written()
                used |= {("simulation", key) for key in file.simulation.written().keys() - set_here}
    for section in ("defaults", "simulation"):
        for key in overrides.get(section, ()):
            if (section, key) not in used:
                raise StudyError(
                    f"{where}: {section}.{key} would change nothing, as each figure sets its own "
                    "or has no use for it; edit the figure in the study file"
                )

"""The form of the entries that name a data file."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)

from vmf_fading._common.data_files import DATATYPE, DataFile, Preprocessing
from vmf_fading._common.limits import MOST_CLUSTERS
from vmf_fading._values import schema

LineOfSight: Any = schema.one_of("marked", "strongest", "none")
Cleaning: Any = schema.one_of("auto", "none")
Positive = Annotated[schema.Number, schema.bounded(1e-12, 1e15)]


def _text(value: object) -> object:
    return value if isinstance(value, list | dict) else str(value)


def _path_as_mapping(value: object) -> object:
    return value if isinstance(value, dict | list | schema.Strict) else {"file": str(value)}


def _count_or_auto(value: object) -> object:
    is_auto = str(value).lower() in ("auto", "true", "yes")
    return 0 if is_auto else schema.whole_number(value, 1, 5 * MOST_CLUSTERS)


def _seconds_or_word(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    return word if (word := str(value).lower()) in ("auto", "none") else validate(value)


Window: Any = Annotated[Positive, WrapValidator(_seconds_or_word, float | str)]
Text = Annotated[str, BeforeValidator(_text, json_schema_input_type=str | float)]
Choices = Annotated[
    list[Text],
    BeforeValidator(schema.as_list, json_schema_input_type=Text | list[Text]),
    AfterValidator(schema.distinct),
]


def _datatype(name: str) -> str:
    if not DATATYPE.fullmatch(name.lower()):
        raise ValueError(
            f"{name!r} is not one of SigMF's types; write cf32_le for GNU Radio, cu8 for rtl_sdr, "
            "ci8 for HackRF, or another such as ci16_le"
        )
    return name.lower()


class FileEntry(schema.Strict):
    """A data file."""

    file: Text
    columns: dict[Text, Text] = Field({}, description="Our name: a header, or a number from 1")
    where: dict[Text, Choices] = Field(
        {}, description="A header or a number: a value. A list makes curves; `all` pools"
    )


class ClusterFile(FileEntry):
    """A table of clusters or rays."""

    fit: (
        Annotated[int, BeforeValidator(_count_or_auto, json_schema_input_type=int | bool | str)]
        | None
    ) = Field(None, description="Replace the rays by this many vMF clusters, or `auto`")
    seed: Annotated[int, schema.whole(0, 2**53)] = Field(0, description="Of the fit")
    los: LineOfSight | None = Field(None, description="Which row is the line of sight")


class PreprocessingEntry(schema.Strict):
    sample_rate_hz: Positive | None = Field(None, description="In place of a time column")
    local_mean_s: Window | None = Field(
        None, description="Seconds, `auto` or `none`; by default, `auto` if there is shadowing"
    )
    cleaning: Cleaning = "auto"
    f_max_hz: Positive | None = Field(None, description="To normalise, and to find kappa and beta")

    def preprocessing(self) -> Preprocessing:
        seconds = None if isinstance(self.local_mean_s, str) else self.local_mean_s
        when: Any = {None: "for_shadowing", "auto": "always"}.get(self.local_mean_s, "never")
        return Preprocessing(self.sample_rate_hz, seconds, self.cleaning, self.f_max_hz, when)


class RecordingFile(FileEntry, PreprocessingEntry):
    """A recording of I/Q, amplitude, power or RSSI."""

    datatype: Annotated[str, AfterValidator(_datatype)] | None = Field(
        None, description="Of raw samples, by SigMF's name, such as cf32_le or cu8"
    )
    time_axis: Annotated[int, schema.whole(1, 32)] | None = Field(
        None, description="Which axis of an array is time, counted from 1"
    )


def path_or(model: type[FileEntry]) -> Any:
    return Annotated[model, BeforeValidator(_path_as_mapping, json_schema_input_type=str | model)]


def selections(entry: FileEntry, path: Path) -> Iterator[tuple[str, DataFile]]:
    """Yield each choice of rows that `where` makes, in words such as "rx = 0" and as a request."""
    for values in itertools.product(*entry.where.values()):
        where = dict(zip(entry.where, values, strict=True))
        words = ", ".join(f"{key} = {value}" for key, value in where.items())
        layout = (getattr(entry, key, None) for key in ("datatype", "time_axis"))
        yield words, DataFile(str(path), entry.columns, where, *layout)

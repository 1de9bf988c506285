"""What `Channel` and `Recording` share: a method for each quantity, with a study's checks."""

import inspect
import math
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from vmf_fading._channel.fields import validated
from vmf_fading._channel.forms import Range, to_axis
from vmf_fading._channel.parameters import ARGUMENTS, DEFAULT_ARGUMENTS, WHOLE
from vmf_fading._channel.sweep import argument_names
from vmf_fading._common.axes import Axis, expand
from vmf_fading._common.errors import StudyError
from vmf_fading._data.text import number
from vmf_fading._model.arrays import Array
from vmf_fading._model.declaration import Quantity
from vmf_fading._public.domains import numeric
from vmf_fading._simulator.estimate import Estimate


def checked_numbers(name: str, value: object) -> tuple[Array, Axis]:
    """A parameter as an array in its range, and its extremes as a study's axis."""
    try:
        if isinstance(value, Mapping):
            values = expand(to_axis(name, validated(Range, dict(value), "")))
        elif isinstance(value, str):
            values = np.array(number(value))
        else:
            values = numeric("it", cast(ArrayLike, value), float) + 0.0
        if not values.size or np.isnan(values).any():
            raise ValueError("needs one number or more, and no NaN")
        telling = np.unique(values if name in WHOLE else [values.min(), values.max()])
        return values, to_axis(name, telling.tolist())
    except ValueError as error:
        raise StudyError(f"{name}: {error}") from None


def broadcast_shape(arrays: Mapping[str, Array]) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise StudyError(
            f"the shapes do not broadcast together: {shapes}; for every combination, "
            "give one of them as a column, as in values[:, None]"
        ) from None


def outer_blocks(
    own: tuple[int, ...], arguments: Mapping[str, Array]
) -> tuple[tuple[int, ...], Iterator[tuple[Array, Array, list[Array]]]]:
    """A broadcast, as blocks in which each of some channels meets each of some arguments.

    A block has its places in the flat result (channels, arguments), the channels' indices, and
    the arguments' values. Only an axis along which both vary makes more than one block.
    """
    channels = np.arange(math.prod(own)).reshape(own)
    shape = broadcast_shape({"the channel": channels, **arguments})
    theirs = broadcast_shape(arguments)
    own, theirs = ((1,) * (len(shape) - len(part)) + part for part in (own, theirs))
    kinds = [0 if min(a, b) > 1 else 1 if a > 1 else 2 for a, b in zip(own, theirs, strict=True)]
    sizes = [
        math.prod(n for n, k in zip(shape, kinds, strict=True) if k == kind) for kind in range(3)
    ]

    def arranged(array: Array) -> Array:
        return (
            np.broadcast_to(array, shape).transpose(np.argsort(kinds, kind="stable")).reshape(sizes)
        )

    places, indices = arranged(np.arange(math.prod(shape)).reshape(shape)), arranged(channels)
    values = list(map(arranged, arguments.values()))
    return shape, (
        (places[i], indices[i, :, 0], [v[i, 0] for v in values]) for i in range(sizes[0])
    )


def shaped(estimate: Estimate, shape: tuple[int, ...], interval: bool) -> Array | Estimate:
    parts = Estimate(*(part.reshape(shape)[()] for part in estimate))
    return parts if interval else parts.value


class HasQuantities:
    """A subclass gets its methods from `_add_quantity`, so a quantity is declared only once."""

    _is_physical: bool

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Callable[..., Any]: ...

    def _compute(
        self,
        quantity: Quantity,
        arguments: dict[str, Array],
        method: str,
        interval: bool,
        **options: int,
    ) -> Array | Estimate:
        raise NotImplementedError

    @classmethod
    def _add_quantity(cls, quantity: Quantity, methods: tuple[str, ...], more: str) -> None:
        spellings = list(dict.fromkeys(name for pair in quantity.arguments for name in pair))

        def compute(self: HasQuantities, *values: ArrayLike, **keys: Any) -> Array | Estimate:
            own = [pair[self._is_physical] for pair in quantity.arguments]
            if len(values) > len(own) or keys.keys() & own[: len(values)]:
                raise TypeError(f"{quantity.name} takes ({', '.join(own)}), each once")
            method, interval = keys.pop("method", methods[0]), keys.pop("interval", False)
            given = {name: keys.pop(name) for name in list(keys) if name in ARGUMENTS}
            given |= zip(own, values, strict=False)
            names = argument_names(quantity, given, self._is_physical)
            arguments = {
                name: checked_numbers(name, (DEFAULT_ARGUMENTS | given)[name])[0] for name in names
            }
            return self._compute(quantity, arguments, method, interval, **keys)

        always_physical = getattr(cls, "_is_physical", False)
        units = quantity.unit[1] if always_physical else " or ".join(dict.fromkeys(quantity.unit))
        takes = "; ".join(" or ".join(dict.fromkeys(pair)) for pair in quantity.arguments)
        compute.__name__, compute.__qualname__ = quantity.name, f"{cls.__name__}.{quantity.name}"
        compute.__doc__ = (
            f"{quantity.formula.__doc__}\n\nUnit: {units}. Arguments, which broadcast: "
            f"{takes or 'none'}.\n`method` is {' or '.join(methods)}.\n{more}"
        )
        keyword = inspect.Parameter.KEYWORD_ONLY
        compute.__dict__["__signature__"] = inspect.Signature(
            [
                inspect.Parameter("self", inspect.Parameter.POSITIONAL_ONLY),
                *(
                    inspect.Parameter(n, keyword, default=DEFAULT_ARGUMENTS.get(n))
                    for n in spellings
                ),
                inspect.Parameter("method", keyword, default=methods[0]),
                inspect.Parameter("interval", keyword, default=False),
            ]
        )
        setattr(cls, quantity.name, compute)

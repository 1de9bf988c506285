"""Arrays of channels that meet arrays of arguments, in the blocks that the methods take."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from vmf_fading._common.errors import StudyError
from vmf_fading._model.arrays import Array

Shape = tuple[int, ...]


class Block(NamedTuple):
    """Each of some channels meets each of some arguments."""

    places: Array  # in the flat result, of shape (channels, arguments)
    channels: Array  # their indices
    arguments: list[Array]


def broadcast_shape(shapes: Mapping[str, Shape]) -> Shape:
    distinct = set(shapes.values()) - {()}
    try:
        return np.broadcast_shapes(*distinct) if len(distinct) > 1 else max(distinct, default=())
    except ValueError:
        listing = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise StudyError(
            f"the shapes do not broadcast together: {listing}; for every combination, "
            "give one of them as a column, as in values[:, None]"
        ) from None


def blocks_of(channels: Shape, arguments: Mapping[str, Array], shape: Shape) -> Iterator[Block]:
    """`shape` is the result's. There is one block, unless both vary along the same axis."""
    places = np.arange(math.prod(shape))
    if not channels:
        flat = [v if v.shape == shape else np.broadcast_to(v, shape) for v in arguments.values()]
        yield Block(places[None], np.zeros(1, int), [values.ravel() for values in flat])
        return
    of_arguments = broadcast_shape({name: values.shape for name, values in arguments.items()})
    channels_vary, arguments_vary = (
        np.array((1,) * (len(shape) - len(sizes)) + sizes) > 1 for sizes in (channels, of_arguments)
    )
    # The axes along which both vary come first, then the channels' own, and then the rest.
    both = channels_vary & arguments_vary
    groups = [np.flatnonzero(kind) for kind in (both, channels_vary & ~both, ~channels_vary)]
    sizes = [math.prod(shape[axis] for axis in group) for group in groups]

    def arranged(array: Array) -> Array:
        return np.broadcast_to(array, shape).transpose(np.concatenate(groups)).reshape(sizes)

    indices = arranged(np.arange(math.prod(channels)).reshape(channels))
    values = list(map(arranged, arguments.values()))
    for i, block_places in enumerate(arranged(places.reshape(shape))):
        yield Block(block_places, indices[i, :, 0], [argument[i, 0] for argument in values])

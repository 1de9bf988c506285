"""A quantity in closed form, by quadrature, or by its approximation."""

from collections.abc import Iterable, Sequence

import numpy as np
from threadpoolctl import threadpool_limits

from vmf_fading._equations.arrays import Array
from vmf_fading._model.channels import Channels, Method
from vmf_fading._model.declaration import Quantity
from vmf_fading._model.rays import rays_shape_fades
from vmf_fading._values.grid import BATCH, Batch

WIDEST_HIDDEN = 0.1  # the half-width of an interval that is not shown, relative to its value


def of_channels(arguments: Sequence[Array], indices: Array) -> list[Array]:
    """Select the arguments of some channels. A 1-D argument is shared by all channels."""
    return [argument[indices] if argument.ndim == 2 else argument for argument in arguments]


def evaluate(
    quantity: Quantity, method: Method, batches: Iterable[Batch], arguments: Sequence[Array]
) -> Array:
    """Compute a quantity, of shape (channels, A) for arguments of A values each."""
    results = []
    for batch in batches:
        values = np.empty((batch.count, arguments[0].shape[-1] if arguments else 1))
        for indices, channels in batch.groups():
            values[indices] = _of_group(quantity, method, channels, of_channels(arguments, indices))
        results.append(values)
    return np.concatenate(results)


def _of_group(
    quantity: Quantity, method: Method, channels: Channels, arguments: Sequence[Array]
) -> Array:
    if not arguments:
        return quantity.formula(channels, method)
    clusters = max(end.share.size for end in channels.ends)
    # Split the arguments into pieces of bounded memory. Without a `cost`, the quantity needs only
    # each channel's mean and spread, so the number of clusters does not matter.
    step = max(1, BATCH // (clusters if quantity.cost else len(channels)))
    starts = range(0, arguments[0].shape[-1], step)
    pieces = ([argument[..., first : first + step] for argument in arguments] for first in starts)
    return np.hstack([quantity.formula(channels, method, *piece) for piece in pieces])


def integrate_over_paths(name: str, batch: Batch, level_db: Array, duration: Array) -> Array:
    """Compute a fade length by quadrature, with the shape (4, channels, A).

    The four are the value, the ends of its interval, and 1 where that interval is too wide.
    """
    from vmf_fading._model import fade_lengths  # imported late, since few jobs need it

    shape = (batch.count, level_db.shape[-1])
    levels, durations = (np.broadcast_to(argument, shape) for argument in (level_db, duration))
    results = np.empty((4, *shape))
    for indices, channels in batch.groups():
        for i, row in enumerate(indices):
            channel = channels[i : i + 1]
            with threadpool_limits(1, "blas"):  # on such small matrices, more threads only idle
                found = fade_lengths.integrated(name, channel, levels[row], durations[row])
            results[:, row] = *found, fade_lengths.misses_target(found)
    return results


def default_method_of_lengths(batches: Iterable[Batch]) -> str:
    """Choose the method for fade lengths: `quadrature`, unless rays make that wrong."""
    groups = (channels for batch in batches for _, channels in batch.groups())
    return "simulation" if any(rays_shape_fades(group).any() for group in groups) else "quadrature"


def without_interval(value: Array, low: Array, high: Array) -> Array:
    """Keep only the fade lengths that are sure enough to stand without their interval."""
    return np.where(np.maximum(high - value, value - low) > WIDEST_HIDDEN * value, np.nan, value)

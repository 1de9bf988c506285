"""A quantity over a grid, in closed form or by quadrature."""

from typing import Any

import numpy as np

from vmf_fading._model import quantities
from vmf_fading._model.arrays import Array
from vmf_fading._model.channel import Method
from vmf_fading._pipeline.points import BATCH, arguments, channel_batches


def evaluate(grid: dict[str, Any], method: Method) -> Array:
    """One value for each point of the grid."""
    quantity = getattr(quantities, grid["quantity"])
    argument = arguments(grid)
    batches = []
    for _, channel in channel_batches(grid):
        if grid["argument"]:
            step = max(1, BATCH // max(end.share.size for end in channel.ends))
            pieces = (argument[first : first + step] for first in range(0, argument.size, step))
            batches.append(np.hstack([quantity(channel, method, piece) for piece in pieces]))
        else:
            batches.append(quantity(channel, method))
    return np.concatenate(batches, axis=None)

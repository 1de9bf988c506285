"""Compute `beam_gain` as a name in a parameter's formula, such as that of the level."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from vmf_fading._common.axes import places_among
from vmf_fading._equations.arrays import Array
from vmf_fading._model.geometry import Scatterers, channel_groups

BEAM_GAIN = "beam_gain"
COMPONENTS_AT_ONCE = 2**18  # bounds the memory


@dataclass(frozen=True, eq=False)
class BeamGain:
    """The beams' gain as a function of the parameters of a sweep's channel."""

    labels: Mapping[str, tuple[str, ...]]  # of the cluster tables and the shapes
    numbers: tuple[str, ...]  # the names of the numeric parameters
    ends: tuple[tuple[Scatterers, ...], ...]  # for each combination of the labels

    def __call__(self, values: Mapping[str, Array]) -> Array:
        """Compute the gain for values that broadcast. A label is given as text or by its index."""
        choice = np.array(0)
        for name, labels in self.labels.items():
            given = values[name]
            is_text = given.dtype == object
            index = places_among(np.array(labels, object), given) if is_text else given
            choice = choice * len(labels) + index
        columns = np.array(np.broadcast_arrays(choice, *(values[name] for name in self.numbers)))
        # A table repeats each channel for every level, so compute only the distinct ones.
        distinct, places = np.unique(columns.reshape(len(columns), -1), axis=1, return_inverse=True)
        gain = np.empty(distinct.shape[1])
        for number, ends in enumerate(self.ends):
            rows = np.flatnonzero(distinct[0] == number)
            runs = 1 + rows.size * max(end.most_clusters for end in ends) // COMPONENTS_AT_ONCE
            for run in filter(np.size, np.array_split(rows, runs)):
                params = dict(zip(self.numbers, distinct[1:, run], strict=True))
                for indices, channels in channel_groups(run.size, params, ends):
                    gain[run[indices]] = channels.beam_gain[:, 0]
        return gain[places].reshape(columns.shape[1:])

"""Fade lengths for a user's formula: by quadrature, or by simulation where rays require that."""

import numpy as np

from vmf_fading._equations.arrays import Array
from vmf_fading._model.declaration import Quantity
from vmf_fading._values import workload
from vmf_fading._values.grid import Block
from vmf_fading._values.schema import SimulationEntry
from vmf_fading._values.theory import integrate_over_paths, of_channels, without_interval


def default_lengths(quantity: Quantity, block: Block) -> Array:
    """Compute `fade_survival` or `frame_outage`. A value with a wide interval is NaN."""
    arguments = block.arguments_of(quantity)
    results = integrate_over_paths(quantity.name, block.batch, *arguments)[:3]
    if (with_rays := np.flatnonzero(np.isnan(results[0, :, 0]))).size:
        # Imported late, since these load the NUFFT.
        from vmf_fading._simulation.estimate import estimate_of
        from vmf_fading._simulation.simulated_grid import simulate

        settings = SimulationEntry()
        own = block.batch[with_rays], of_channels(arguments, with_rays)
        observed = simulate(workload.sampling_of(quantity, settings), [own], range(settings.traces))
        counted = estimate_of(quantity.counted, observed)[:3]
        results[:, with_rays] = np.reshape(counted, (3, with_rays.size, -1))
    return without_interval(*results)

"""From independent traces to an estimate with a confidence interval."""

from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._model.arrays import Array

CONFIDENCE = 0.95
# With fewer crossings or samples in fade than this, the interval is not to be trusted.
FEWEST_EVENTS = 100


class Estimate(NamedTuple):
    """Value and interval are NaN where there were too few events."""

    value: Array
    ci_low: Array
    ci_high: Array
    crossings: Array


def estimate(observations: Array) -> Estimate:
    """A ratio of means with Student's interval, from an array (traces, rows of `observe`, ...)."""
    numerator, denominator, crossings, below = np.moveaxis(observations, 1, 0)
    traces = len(observations)
    too_few = np.minimum(crossings.sum(axis=0), below.sum(axis=0)) < FEWEST_EVENTS
    scale = np.where(too_few, np.nan, denominator.mean(axis=0))
    value = numerator.mean(axis=0) / scale
    # The delta method: a ratio varies as this residual does.
    error = (numerator - value * denominator).std(axis=0, ddof=1) / scale / np.sqrt(traces)
    margin = scipy.special.stdtrit(traces - 1, (1 + CONFIDENCE) / 2) * error
    return Estimate(value, value - margin, value + margin, crossings.sum(axis=0))

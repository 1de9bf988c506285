"""A recording at each stage of its processing, for the checks and the values."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vmf_fading._common.data_files import Preprocessing
from vmf_fading._equations.arrays import Array
from vmf_fading._readers.recordings import cleaning
from vmf_fading._readers.recordings.cleaning import Cleaned
from vmf_fading._readers.recordings.counter import Counter
from vmf_fading._readers.recordings.fading_fit import Fading, fit_fading
from vmf_fading._readers.recordings.marks import LOOKED_AT
from vmf_fading._readers.recordings.samples import Samples
from vmf_fading._readers.recordings.spectrum import Spectrum, occupied_spectrum
from vmf_fading._readers.recordings.timeline import Timeline, prepare


@dataclass(frozen=True, eq=False)
class Recorded:
    preprocessing: Preprocessing
    timeline: Timeline
    spectrum: Spectrum
    cleaned: Cleaned
    counter: Counter  # on the cleaned samples
    fading: Fading

    @classmethod
    def of(cls, samples: Samples, preprocessing: Preprocessing) -> "Recorded":
        timeline = prepare(samples, preprocessing)
        spectrum = occupied_spectrum(timeline)
        cleaned = cleaning.clean(timeline, spectrum)
        # After a local mean, a rounded level no longer lies on fixed steps.
        counter = Counter(cleaned, None if preprocessing.local_mean_s else timeline.steps)
        fading = fit_fading(timeline, spectrum, cleaned, preprocessing.local_mean_s)
        return cls(preprocessing, timeline, spectrum, cleaned, counter, fading)

    @property
    def is_iq(self) -> bool:
        return self.timeline.is_iq

    @property
    def is_raw(self) -> bool:
        return self.preprocessing.cleaning == "none"

    def first_samples(self) -> Array:
        """Return as many of the samples, before cleaning, as a check needs."""
        return np.concatenate(self.timeline.stretches)[:LOOKED_AT]

    @cached_property
    def fine_envelope(self) -> Array:
        """Return the start of the cleaned envelope, at the rate of the count."""
        cleaned, parts, size = self.cleaned, [], 0
        traces = (cleaned.trace(stretch, 0, stretch.size - 1) for stretch in cleaned.stretches)
        for part in (block for trace in traces for block in trace):
            parts.append(part)
            if (size := size + part.size) > 2 * LOOKED_AT:
                break
        return np.concatenate(parts)

    @property
    def cycles(self) -> float:
        """Return the duration times the spread, which is about the number of fades."""
        return self.timeline.seconds * self.fading.spread

    @property
    def samples_in_a_cycle(self) -> float:
        """Count the samples in one cycle of the fading.

        A detuned line of sight shortens the cycle.
        """
        fading = self.fading
        beat = abs(fading.los_doppler - fading.mean) * min(fading.k_factor, 1)
        return self.timeline.rate / max(fading.spread, beat / 2, 1e-300)

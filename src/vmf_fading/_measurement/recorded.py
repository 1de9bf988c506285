"""A recording at each stage of its treatment: what the checks and the values are taken from."""

from dataclasses import dataclass

from vmf_fading._measurement import cleaning
from vmf_fading._measurement.cleaning import Cleaned
from vmf_fading._measurement.counter import Counter
from vmf_fading._measurement.fading import Fading, fit_fading
from vmf_fading._measurement.samples import Samples, Steps, Treatment
from vmf_fading._measurement.spectrum import Spectrum, occupied_spectrum
from vmf_fading._measurement.timeline import Timeline, prepare

# With fewer samples than this in one over the width of the power's spectrum, the filter
# flattens a step of the level so much that a count halfway up it is too low.
BRIEF_STEPS_SAMPLES = 30


@dataclass(frozen=True, eq=False)
class Recorded:
    treatment: Treatment
    timeline: Timeline
    spectrum: Spectrum
    cleaned: Cleaned
    counter: Counter  # on the cleaned samples
    fading: Fading

    @classmethod
    def of(cls, samples: Samples, treatment: Treatment) -> "Recorded":
        timeline = prepare(samples, treatment)
        spectrum = occupied_spectrum(timeline)
        cleaned = cleaning.clean(timeline, spectrum)
        counter = Counter(cleaned, _steps_to_count(timeline, spectrum, treatment))
        fading = fit_fading(timeline, spectrum, cleaned, treatment.local_mean_s)
        return cls(treatment, timeline, spectrum, cleaned, counter, fading)

    @property
    def is_iq(self) -> bool:
        return self.timeline.is_iq

    @property
    def is_raw(self) -> bool:
        return self.treatment.cleaning == "none"

    @property
    def cycles(self) -> float:
        """The duration times the spread, which is about the number of fades."""
        return self.timeline.seconds * self.fading.spread

    @property
    def samples_in_a_cycle(self) -> float:
        """A line of sight that beats against the diffuse power shortens a cycle."""
        fading = self.fading
        beat = abs(fading.los_doppler - fading.mean) * min(fading.k_factor, 1)
        return self.timeline.rate / max(fading.spread, beat / 2, 1e-300)


def _steps_to_count(timeline: Timeline, spectrum: Spectrum, treatment: Treatment) -> Steps | None:
    steps = timeline.steps
    if not steps or treatment.local_mean_s:  # a local mean moves the steps about
        return None
    if timeline.rate < BRIEF_STEPS_SAMPLES * spectrum.mean_and_spread()[1]:
        return steps._replace(size_db=steps.size_db / 2)
    return steps

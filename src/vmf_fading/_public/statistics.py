"""The statistics that both a `Channel` and a `Recording` give."""

# So that `help` shows the names of the types, and not all that they stand for.
from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any, Generic, TypeVar, Unpack

from vmf_fading._equations.arrays import Array
from vmf_fading._public.arguments import Simulation, Values, checks_statistics, given_among
from vmf_fading._simulation.estimate import Estimate

# What `method` may be: for most statistics, for fade lengths, and for the coherence time.
Method = TypeVar("Method")
LengthMethod = TypeVar("LengthMethod")
SearchMethod = TypeVar("SearchMethod")


@checks_statistics
class Statistics(ABC, Generic[Method, LengthMethod, SearchMethod]):
    """Declares each statistic. A subclass computes them, and says what `method` may be."""

    @abstractmethod
    def _compute(self, name: str, given: dict[str, Any]) -> Array | Estimate:
        """Compute the quantity of this name, from the arguments that the caller gave."""

    def doppler_spread(
        self, *, method: Method | None = None, interval: bool = False,
        **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the standard deviation of the Doppler shift of the diffuse power.

        Parameters
        ----------
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            In Hz, or in f_m if the channel has no speed.

        See Also
        --------
        vmf_fading.doppler_spread : The paper's equation.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.doppler_spread`.

        References
        ----------
        Turbic and Stańczak, arXiv:2506.05898, eq. 13.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).doppler_spread():.3g}")
        31.8
        """
        return self._compute("doppler_spread", given_among(locals()))

    def mean_doppler(
        self, *, method: Method | None = None, interval: bool = False,
        **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the mean Doppler shift of the diffuse power.

        Parameters
        ----------
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            In Hz, or in f_m if the channel has no speed. A recording needs I/Q.

        See Also
        --------
        vmf_fading.mean_doppler : The paper's equation.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.mean_doppler`.

        References
        ----------
        Turbic and Stańczak, arXiv:2506.05898, eq. 9.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).mean_doppler():.3g}")
        67.2
        """
        return self._compute("mean_doppler", given_among(locals()))

    def total_doppler_spread(
        self, *, method: Method | None = None, interval: bool = False,
        **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the standard deviation of the Doppler shift, with the line of sight.

        Parameters
        ----------
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            In Hz, or in f_m if the channel has no speed. A recording needs I/Q.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.total_doppler_spread`.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).total_doppler_spread():.3g}")
        31.8
        """
        return self._compute("total_doppler_spread", given_among(locals()))

    def total_mean_doppler(
        self, *, method: Method | None = None, interval: bool = False,
        **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the mean Doppler shift, with the line of sight.

        Parameters
        ----------
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            In Hz, or in f_m if the channel has no speed. A recording needs I/Q.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.total_mean_doppler`.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).total_mean_doppler():.3g}")
        67.2
        """
        return self._compute("total_mean_doppler", given_among(locals()))

    def lcr(
        self, level_db: Values = None, *, rho: Values = None, method: Method | None = None,
        interval: bool = False, **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the rate at which the envelope falls through a level.

        Parameters
        ----------
        level_db, rho : array_like
            The level over the RMS envelope, in dB or linear. Give one of these.
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            The level-crossing rate in 1/s, or in f_m if the channel has no speed.

        See Also
        --------
        vmf_fading.level_crossing_rate : The paper's equation.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.lcr`.

        References
        ----------
        Turbic and Stańczak, arXiv:2506.05898, eq. 18.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).lcr(level_db=-10):.3g}")
        32.3
        """
        return self._compute("lcr", given_among(locals()))

    def afd(
        self, level_db: Values = None, *, rho: Values = None, method: Method | None = None,
        interval: bool = False, **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the mean time that the envelope stays below a level.

        Parameters
        ----------
        level_db, rho : array_like
            The level over the RMS envelope, in dB or linear. Give one of these.
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            The average fade duration in s, or in 1/f_m if the channel has no speed.

        See Also
        --------
        vmf_fading.average_fade_duration : The paper's equation.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.afd`.

        References
        ----------
        Turbic and Stańczak, arXiv:2506.05898, eq. 19.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).afd(level_db=0):.3g}")
        0.0152
        """
        return self._compute("afd", given_among(locals()))

    def outage_probability(
        self, level_db: Values = None, *, rho: Values = None, method: Method | None = None,
        interval: bool = False, **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the share of time that the envelope is below a level.

        Parameters
        ----------
        level_db, rho : array_like
            The level over the RMS envelope, in dB or linear. Give one of these.
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            The envelope's CDF, from 0 to 1.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.outage_probability`.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).outage_probability(level_db=-10):.3g}")
        0.0952
        """
        return self._compute("outage_probability", given_among(locals()))

    def envelope_pdf(
        self, level_db: Values = None, *, rho: Values = None, method: Method | None = None,
        interval: bool = False, **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the density of ρ, the envelope over its RMS.

        Parameters
        ----------
        level_db, rho : array_like
            The level over the RMS envelope, in dB or linear. Give one of these.
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            The density of the linear ρ, however the level is given. It has no unit.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.envelope_pdf`.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).envelope_pdf(rho=1):.3g}")
        0.736
        """
        return self._compute("envelope_pdf", given_among(locals()))

    def envelope_db(
        self, time: Values = None, *, time_norm: Values = None, time_s: Values = None,
        method: Method | None = None, interval: bool = False, seed: int | None = None,
    ) -> Array | Estimate:  # fmt: skip
        """Give 20 log₁₀ of the envelope over its RMS, along one trace.

        Parameters
        ----------
        time, time_norm, time_s : array_like
            The time in s, or in 1/f_m if the channel has no speed. Give one of these.
        method, interval, seed
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            In dB. A channel gives the `trace` of the same `seed`. A recording counts time from its
            first sample, and gives NaN in a gap.

        Notes
        -----
        Computed by `vmf_fading._simulation.traces.envelope_db`.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).envelope_db(time_s=0.1):.3g}")
        -3.99
        """
        return self._compute("envelope_db", given_among(locals()))

    def fade_survival(
        self, level_db: Values = None, duration: Values = None, *, rho: Values = None,
        duration_norm: Values = None, duration_s: Values = None, method: LengthMethod | None = None,
        interval: bool = False, **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the share of fades below a level that last longer than a duration.

        Parameters
        ----------
        level_db, rho : array_like
            The level over the RMS envelope, in dB or linear. Give one of these.
        duration, duration_norm, duration_s : array_like
            The duration in s, or in 1/f_m if the channel has no speed. Give one of these.
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            From 0 to 1.

        Notes
        -----
        The approximation is `vmf_fading._model.quantities.fade_survival`, and the
        quadrature is in `vmf_fading._model.fade_lengths`.

        Examples
        --------
        >>> channel = vf.Channel(kappa=3, f_max_hz=100)
        >>> print(f"{channel.fade_survival(level_db=-20, duration_s=4e-4):.2g}")
        0.86
        """
        return self._compute("fade_survival", given_among(locals()))

    def frame_outage(
        self, level_db: Values = None, duration: Values = None, *, rho: Values = None,
        duration_norm: Values = None, duration_s: Values = None, method: LengthMethod | None = None,
        interval: bool = False, **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the chance that a frame of some duration meets a fade below a level.

        Parameters
        ----------
        level_db, rho : array_like
            The level over the RMS envelope, in dB or linear. Give one of these.
        duration, duration_norm, duration_s : array_like
            The duration in s, or in 1/f_m if the channel has no speed. Give one of these.
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            From 0 to 1.

        Notes
        -----
        The approximation is `vmf_fading._model.quantities.frame_outage`, and the
        quadrature is in `vmf_fading._model.fade_lengths`.

        Examples
        --------
        >>> channel = vf.Channel(kappa=3, f_max_hz=100)
        >>> print(f"{channel.frame_outage(-20, duration_s=0.01):.2g}")
        0.12
        """
        return self._compute("frame_outage", given_among(locals()))

    def doppler_pdf(
        self, doppler: Values = None, *, doppler_norm: Values = None, doppler_hz: Values = None,
        method: Method | None = None, interval: bool = False, **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the density of the Doppler shift of the diffuse power.

        Parameters
        ----------
        doppler, doppler_norm, doppler_hz : array_like
            The shift in Hz, or in f_m if the channel has no speed. Give one of these.
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            The PSD in 1/Hz, or in 1/f_m if the channel has no speed. A recording needs I/Q.

        See Also
        --------
        vmf_fading.doppler_pdf : The paper's equation.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.doppler_pdf`.

        References
        ----------
        Turbic and Stańczak, arXiv:2506.05898, eq. 6.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).doppler_pdf(doppler_hz=20):.3g}")
        0.00273
        """
        return self._compute("doppler_pdf", given_among(locals()))

    def autocorrelation(
        self, lag: Values = None, *, lag_norm: Values = None, lag_s: Values = None,
        method: Method | None = None, interval: bool = False, **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the magnitude of E[h*(t) h(t + τ)] over the mean power.

        Parameters
        ----------
        lag, lag_norm, lag_s : array_like
            The lag in s, or in 1/f_m if the channel has no speed. Give one of these.
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            From 0 to 1. A recording needs I/Q.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.autocorrelation`.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).autocorrelation(lag_s=0.002):.3g}")
        0.926
        """
        return self._compute("autocorrelation", given_among(locals()))

    def autocorrelation_real(
        self, lag: Values = None, *, lag_norm: Values = None, lag_s: Values = None,
        method: Method | None = None, interval: bool = False, **simulation: Unpack[Simulation],
    ) -> Array | Estimate:  # fmt: skip
        """Compute the real part of E[h*(t) h(t + τ)], over the mean power.

        Parameters
        ----------
        lag, lag_norm, lag_s : array_like
            The lag in s, or in 1/f_m if the channel has no speed. Give one of these.
        method, interval, **simulation
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            From −1 to 1. A recording needs I/Q.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.autocorrelation_real`.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).autocorrelation_real(lag_s=0.002):.3g}")
        0.603
        """
        return self._compute("autocorrelation_real", given_among(locals()))

    def coherence_time(
        self, threshold: Values = 0.5, *, method: SearchMethod | None = None,
        interval: bool = False,
    ) -> Array | Estimate:  # fmt: skip
        """Find the first lag at which `autocorrelation` falls to a threshold.

        Parameters
        ----------
        threshold : array_like
            A magnitude of the autocorrelation.
        method, interval
            See `Channel` or `Recording`.

        Returns
        -------
        ndarray or Estimate
            In s, or in 1/f_m if the channel has no speed. It is inf if there is no such lag.
            A recording needs I/Q, and gives NaN if it is too short to show the fall.

        Notes
        -----
        Computed by `vmf_fading._model.quantities.coherence_time`.

        Examples
        --------
        >>> print(f"{vf.Channel(kappa=3, f_max_hz=100).coherence_time(threshold=0.5):.3g}")
        0.00831
        """
        return self._compute("coherence_time", given_among(locals()))

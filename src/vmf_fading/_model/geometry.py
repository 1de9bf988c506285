"""Convert a study's parameters, in degrees and everyday units, to `Channels`.

An antenna has the power gain exp(κₐ (a·k − 1)) about its axis a, and no side lobes. A vMF cluster
seen through such a beam is still a vMF cluster, so the beam's effect is exact.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import scipy

from vmf_fading._equations import vmf
from vmf_fading._equations.arrays import Array
from vmf_fading._model import clusters, spreads
from vmf_fading._model.channels import Channels, End
from vmf_fading._model.clusters import ClusterTable, Shape

SPEED_OF_LIGHT = 299_792_458.0
PREFIXES = ("", "tx_")
SPREADS = ("azimuth_spread_deg", "elevation_spread_deg")
LOS_ANGLES = ("los_beta_deg", "los_azimuth_deg", "los_elevation_deg")

# Maps a parameter's name to an array with one entry for each channel.
Numbers = Mapping[str, Array]


@dataclass(frozen=True)
class Scatterers:
    """The scatterers of one end. Without a table, the end has one cluster."""

    table: ClusterTable | None = None
    shape: Shape = "as_given"
    most_clusters: int = 1  # an estimate of the round components, for memory and work


def channel_groups(
    count: int, params: Numbers, ends: Sequence[Scatterers]
) -> Iterator[tuple[Array, Channels]]:
    """Build `count` channels with their indices, grouped by dimensions and cluster count."""
    shaping = [prefix + "dimensions" for prefix in PREFIXES]
    for prefix, end in zip(PREFIXES, ends, strict=False):
        if end.shape == "as_given" and prefix + SPREADS[1] in params:
            shaping += [prefix + name for name in (*SPREADS, "elevation_deg")]
    if count == 1:
        yield np.zeros(1, int), _channels(1, params, ends)
        return
    keys = np.column_stack([np.zeros(count), *(params[name] for name in shaping if name in params)])
    group = np.unique(keys, axis=0, return_inverse=True)[1] if np.ptp(keys, 0).any() else keys[:, 0]
    for number in range(int(group.max()) + 1):
        indices = np.flatnonzero(group == number)
        of_group = {name: values[indices] for name, values in params.items()}
        yield indices, _channels(indices.size, of_group, ends)


def _channels(count: int, params: Numbers, scatterers: Sequence[Scatterers]) -> Channels:
    in_tables = [end.table.direct for end in scatterers if end.table and end.table.direct]
    k_factor_db = params.get("k_factor_db", in_tables[0].k_factor_db if in_tables else -np.inf)
    k_factor = np.broadcast_to(10 ** (k_factor_db / 10), count)[:, None]
    sides = (_Side(count, params, *side) for side in zip(PREFIXES, scatterers, strict=False))
    ends, of_diffuse, of_los = zip(*(side.end(k_factor > 0) for side in sides), strict=True)
    log_ratio = sum(los - diffuse for los, diffuse in zip(of_los, of_diffuse, strict=True))
    gain = (np.exp(sum(of_diffuse)) + k_factor * np.exp(sum(of_los))) / (1 + k_factor)
    return Channels(ends, k_factor * np.exp(np.minimum(log_ratio, 300)), gain)


@dataclass(frozen=True)
class _Side:
    """The parameters of one end, each as an array (P, 1)."""

    count: int
    params: Numbers
    prefix: str
    scatterers: Scatterers

    def has(self, name: str) -> bool:
        return self.prefix + name in self.params

    def given(self, name: str, default: float = 0.0) -> Array:
        values = self.params.get(self.prefix + name)
        return np.full((self.count, 1), default, float) if values is None else values[:, None]

    @property
    def planar(self) -> bool:
        of_receiver = self.params["dimensions"][0] if "dimensions" in self.params else 3
        return bool(self.given("dimensions", of_receiver)[0, 0] == 2)

    def toward(self, azimuth_deg: Array, elevation_deg: Array) -> Array:
        return direction(azimuth_deg, elevation_deg * (not self.planar))

    def end(self, has_los: Array) -> tuple[End, Array, Array]:
        """Build this end as seen through its antenna.

        Also return the logs of the antenna's gain for the diffuse power and for the line of sight.
        """
        f_max = np.broadcast_to(f_max_of(self.params, self.prefix), self.count)[:, None]
        tilt = _cos_sin_deg(self.given("climb_deg") * self.planar)[0]
        motion = self.toward(self.given("heading_deg"), self.given("climb_deg"))
        row, share, kappa, arrival, strongest = self._clusters()
        shape, zeros = (self.count, 1, row.size), np.zeros((self.count, 1))
        share, kappa = np.broadcast_to(share, shape), np.broadcast_to(kappa, shape)
        arrival = np.broadcast_to(arrival, (*shape, 3))
        directed = self._line_of_sight(motion)
        los, los_cos = directed or (strongest, zeros)
        end = End(f_max * tilt, motion, tilt, los_cos, share, kappa, arrival, row, self.planar)
        gains = [zeros, zeros]
        if self.has("beamwidth_deg"):
            end, *gains = self._through_beam(end, los, np.where(has_los[..., None], los, strongest))
        if not directed and has_los.any():  # the textbook's Rician formula assumes this shift
            # Imported late, so that the method `quadrature` otherwise does not depend on it.
            from vmf_fading._equations import closed_form

            means = closed_form.mean_and_spread(*end.clusters(), planar=self.planar)[0]
            end = replace(end, los_cos=end.mix(means))
        return end, gains[0], gains[1]

    def _through_beam(self, end: End, los: Array, axis: Array) -> tuple[End, Array, Array]:
        """Apply the beam, which points along `axis` unless it has a direction of its own."""
        if self.has("beam_azimuth_deg") or self.has("beam_elevation_deg"):
            axis = self.toward(self.given("beam_azimuth_deg"), self.given("beam_elevation_deg"))
        beam = Beam.of_width(self.given("beamwidth_deg")[..., None], axis[..., None, :])
        kappa, arrival, log_gain = beam.seen(end.kappa, end.arrival, self.planar)
        with np.errstate(divide="ignore"):
            log_power = np.log(end.share) + log_gain
        total = np.logaddexp.reduce(log_power, axis=-1, keepdims=True)
        share = np.exp(log_power - total)
        end = replace(end, share=share / share.sum(-1, keepdims=True), kappa=kappa, arrival=arrival)
        return end, total[..., 0], beam.log_gain(los[..., None, :])[..., 0]

    def _line_of_sight(self, motion: Array) -> tuple[Array, Array] | None:
        """Compute the line of sight's direction if it has one, and its cosine to the motion."""
        if self.has("los_beta_deg"):  # to the left of the motion, as a cluster at beta_deg is
            cos, sin = _cos_sin_deg(self.given("los_beta_deg"))
            left = direction(self.given("heading_deg") + 90, np.zeros((self.count, 1)))
            return cos[..., None] * motion + sin[..., None] * left, cos
        direct = self.scatterers.table.direct if self.scatterers.table else None
        if not (direct or any(map(self.has, LOS_ANGLES))):
            return None
        azimuth, elevation = (direct.azimuth_deg, direct.elevation_deg) if direct else (0.0, 0.0)
        los_azimuth = self.given("los_azimuth_deg", azimuth)
        los = self.toward(los_azimuth, self.given("los_elevation_deg", elevation))
        return los, (los * motion).sum(axis=-1)

    def _clusters(self) -> tuple[Array, Array, Array, Array, Array]:
        """List each round cluster's row, share, κ and direction, and the strongest direction."""
        table, shape = self.scatterers.table, self.scatterers.shape
        if table:
            row, (share, kappa, *angles) = clusters.components_of(table, shape, self.planar)
            top = table.share.argmax()
            strongest = self.toward(table.azimuth_deg[top], table.elevation_deg[top])
            return row, share, kappa, self.toward(*angles), strongest
        # beta_deg excludes heading and climb, so it is the cluster's azimuth.
        azimuth = self.given("azimuth_deg") + self.given("beta_deg")
        elevation, kappa = self.given("elevation_deg"), self.given("kappa")
        centre = self.toward(azimuth, elevation)
        if self.has(SPREADS[0]):
            across, up = self.given(SPREADS[0]), self.given(SPREADS[1], np.nan)
            if clusters.has_several_components(across, up, shape, self.planar).any():
                # All channels of the group have the same spreads and elevation.
                parts = spreads.with_two_spreads(across[0, 0], up[0, 0], elevation[0, 0])
                arrival = direction(azimuth[..., None] + parts.azimuth_deg, parts.elevation_deg)
                return np.zeros(parts.weight.size, int), parts.weight, parts.kappa, arrival, centre
            kappa = clusters.single_kappa(across, up, elevation, shape, self.planar)
        return np.zeros(1, int), np.ones(1), kappa[..., None], centre[..., None, :], centre


def f_max_of(params: Numbers, prefix: str = "") -> Array:
    """Compute the maximum Doppler shift of one end, which is 1 without a speed."""
    if "carrier_hz" not in params or prefix + "f_max_hz" in params:
        return params.get(prefix + "f_max_hz", np.ones(1))
    speed = params.get(prefix + "speed_mps", 0.0) + params.get(prefix + "speed_kmh", 0.0) / 3.6
    return speed * params["carrier_hz"] / SPEED_OF_LIGHT


def direction(azimuth_deg: Array, elevation_deg: Array) -> Array:
    """Compute the unit vector of eqs. 3 and 8, along a new last axis."""
    (cos_az, sin_az), (cos_el, sin_el) = _cos_sin_deg(azimuth_deg), _cos_sin_deg(elevation_deg)
    x = cos_az * cos_el
    vector = np.empty((*x.shape, 3))
    vector[..., 0], vector[..., 1], vector[..., 2] = x, sin_az * cos_el, sin_el
    return vector


def _cos_sin_deg(degrees: Array) -> tuple[Array, Array]:
    """Compute cos and sin, exactly at multiples of 90°. SciPy's cosdg is slow to import."""
    if not degrees.any():  # as most angles are
        return degrees + 1.0, degrees + 0.0
    quarters = np.round(degrees / 90)
    unit = np.exp(1j * np.radians(degrees - 90 * quarters))
    unit = unit * np.array([1, 1j, -1, -1j])[quarters.astype(int) % 4]
    return unit.real, unit.imag


class Beam(NamedTuple):
    kappa: Array
    axis: Array  # unit vectors along the last axis

    @classmethod
    def of_width(cls, beamwidth_deg: Array, axis: Array) -> "Beam":
        """Make a beam with this half-power width."""
        return cls(np.log(2) / (2 * np.sin(np.radians(beamwidth_deg) / 4) ** 2), axis)

    def log_gain(self, direction: Array) -> Array:
        gain: Array = -self.kappa / 2 * ((direction - self.axis) ** 2).sum(axis=-1)
        return gain

    def seen(self, kappa: Array, arrival: Array, planar: bool) -> tuple[Array, Array, Array]:
        """Compute each cluster's κ, direction and log gain as seen through the beam."""
        finite = np.minimum(kappa, 1e150)
        vector = finite[..., None] * arrival + self.kappa[..., None] * self.axis
        length = np.hypot.reduce(vector, axis=-1)
        # κ′ − κ − κₐ, in a form that does not cancel.
        exponent = self.log_gain(arrival) * 2 * finite / (length + finite + self.kappa)
        with np.errstate(invalid="ignore"):
            if planar:
                peaks = scipy.special.i0e(length) / scipy.special.i0e(finite)
            else:
                peaks = vmf.peak(finite) / vmf.peak(length)
            turned = np.where(length[..., None] > 0, vector / length[..., None], arrival)
        ray = kappa > finite
        centre = np.where(ray[..., None], arrival, turned)
        return np.where(ray, kappa, length), centre, exponent + np.log(peaks)

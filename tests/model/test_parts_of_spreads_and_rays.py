"""The steps that build a cluster from its spreads, and that split a channel into rays."""

import numpy as np
import pytest
from scipy import integrate, special
from support import assert_close, channel_of

import vmf_fading as vf
from vmf_fading._equations import closed_form
from vmf_fading._model import ray_integrals, rays, spreads


@pytest.mark.parametrize("slope", [0, 0.5, 2, 8, 40])
def test_the_widest_cluster_has_an_exponential_density_in_elevation(slope):
    def moment(order):
        def term(x):
            return x**order * np.exp(slope * (x - np.pi / 2)) * np.cos(x)

        return integrate.quad(term, -np.pi / 2, np.pi / 2)[0]

    mean = moment(1) / moment(0)
    spread = np.sqrt(moment(2) / moment(0) - mean**2)
    assert_close(spreads.widest_elevation_deg(-np.degrees(mean)), np.degrees(spread), 2e-4)


@pytest.mark.parametrize(
    ("deviation", "width"), [(0.01, 0.1), (0.1, 0.1), (0.3, 0.02), (1.5, 0.3), (0.55, 2), (4, 2)]
)
def test_a_ring_has_the_circular_moments_of_a_wrapped_gaussian(deviation, width):
    azimuths, weights = spreads._ring(deviation, width)
    for order in (0, 1, 2):
        expected = np.exp(-((order * deviation) ** 2) / 2)
        assert_close(
            weights @ np.exp(1j * order * azimuths), expected, 0, 1e-4 * order * deviation + 1e-12
        )
    assert np.diff(azimuths).max() <= 1.000001 * min(spreads.SPACING * width, 0.8)


def test_the_weights_of_most_entropy_for_two_moments_are_gaussian():
    x = np.linspace(-8, 9, 69)
    weights = spreads._maximum_entropy(np.exp(x), np.column_stack([x - 1, (x - 1) ** 2 - 0.7]))
    assert_close(weights, 0.25 * np.exp(-((x - 1) ** 2) / 1.4) / np.sqrt(1.4 * np.pi), 0, 1e-8)


@pytest.mark.parametrize(
    "asked",
    [(30, 1, 0), (1, 20, 0), (5, 12, 30), (80, 5, -50), (20, 10, 60), (100, 35, 0), (3, 3, 0)],
)
def test_the_number_of_components_is_estimated_within_a_factor(asked):
    count = spreads.with_two_spreads(*asked).weight.size
    assert 0.8 * count <= spreads.most_components(*map(np.array, asked)) <= 3 * count + 150


def test_a_ray_is_one_component_and_a_flat_cluster_has_no_number():
    counts = spreads.most_components(np.array([0, 0, 5]), np.array([0, 5, 0]), np.zeros(3))
    assert counts.tolist() == [1, np.inf, np.inf]


def channel_with(powers, azimuths=0, diffuse=0, **keys):
    pairs = zip(*np.broadcast_arrays(powers, azimuths), strict=True)
    rows = [{"azimuth_deg": float(a), "power": float(p)} for p, a in pairs]
    rows += [{"azimuth_deg": 0, "power": diffuse, "kappa": 0}] * bool(diffuse)
    return channel_of(clusters=rows, **keys)


@pytest.mark.parametrize(
    ("powers", "azimuths", "diffuse", "count"),
    [
        ([5, 0.0051], 90, 1, 2),  # just over 0.005 of all but the strongest
        ([5, 0.0049], 90, 1, 1),
        ([5, 1, 0.001], 90, 0.0039, 3),  # over a fifth of the rest that it would join
        ([5, 1, 0.001], 90, 0.0041, 2),
        ([5, 1, 1.1e-5], 90, 1e-6, 3),
        ([5, 1, 0.9e-5], 90, 1e-6, 2),  # negligible
        ([5, 1, 1e-3], [90, 90, 0], 0.025, 3),  # over a tenth of the squared spread
        ([5, 1, 1e-3], [90, 90, 0], 0.029, 2),
    ],
)
def test_which_rays_join_the_gaussian_rest(powers, azimuths, diffuse, count):
    assert rays.split(channel_with(powers, azimuths, diffuse), closed_form).power.size == count


def test_a_split_keeps_the_power_and_the_moments_of_the_shift():
    keys = {"k_factor_db": 0, "los_beta_deg": 60, "f_max_hz": 2}
    split = rays.split(channel_with([1, 0.001], [180, 0], 0.999, **keys), closed_form)
    power = np.append(split.power, split.rest_power)
    shift = np.append(split.shift, split.rest_shift)
    square = power @ shift**2 + split.rest_power * split.rest_spread**2
    # The line of sight has half of the power at 1 Hz. Isotropic scattering has E[f²] = f_m² / 3.
    assert_close([power.sum(), power @ shift], [1, 0.5 + (-2 + 0.002) / 4])
    assert_close(square, 0.5 + (4 + 0.004 + 0.999 * 4 / 3) / 4)
    assert (split.lowest, split.highest) == (0, np.inf)


@pytest.mark.parametrize(
    ("keys", "amplitudes"),
    [({}, [0.8, 0.6]), ({"k_factor_db": 10 * np.log10(24)}, [24**0.5 / 5, 0.16, 0.12])],
)
def test_the_envelope_of_rays_lies_between_their_difference_and_their_sum(keys, amplitudes):
    split = rays.split(channel_with([0.64, 0.36], [0, 90], **keys), closed_form)
    strongest, *others = amplitudes
    assert_close([split.lowest, split.highest], [strongest - sum(others), sum(amplitudes)])


@pytest.mark.parametrize(("count", "matters"), [(990, True), (1010, False)])
def test_fade_lengths_depend_on_under_a_thousand_equal_rays(count, matters):
    channel = channel_with(np.ones(count), np.linspace(0, 359, count))
    assert (rays.has_rays(channel), rays.rays_shape_fades(channel)) == (True, matters)


@pytest.mark.parametrize(("own_hz", "other_hz", "has_rays"), [(1, 0, True), (0, 1, False)])
def test_the_rays_of_an_end_at_rest_are_one_constant_factor(own_hz, other_hz, has_rays):
    channel = channel_with([1, 1], [0, 90], f_max_hz=own_hz, tx_f_max_hz=other_hz, tx_kappa=0)
    assert rays.has_rays(channel) == has_rays


def test_the_zeros_of_the_bessel_function():
    assert_close(ray_integrals._zeros_of_j0(50), special.jn_zeros(0, 50))


@pytest.mark.parametrize("k_factor_db", [-3, 10])
@pytest.mark.parametrize("name", ["crossing_rate", "outage", "density"])
def test_a_vanishing_second_ray_leaves_rices_formulas(name, k_factor_db):
    """The integrals take Rician fading as one ray, a negligible one, and a Gaussian rest."""
    channel = vf.Channel(kappa=3, beta_deg=40, k_factor_db=k_factor_db, los_beta_deg=120)
    diffuse, rho = 1 / (1 + 10 ** (k_factor_db / 10)), np.array([0.3, 0.7, 1, 1.4])
    rest = diffuse, channel.mean_doppler(), channel.doppler_spread()
    split = rays.RaySum(np.array([1 - diffuse, 1e-14]), np.array([-0.5, 0]), *rest, 0, np.inf)
    rice = {"crossing_rate": "lcr", "outage": "outage_probability", "density": "envelope_pdf"}
    expected = getattr(channel, rice[name])(rho=rho)
    assert_close(getattr(ray_integrals, name)(split, rho), expected, 1e-3)


def test_a_value_needs_three_cut_offs_within_two_percent_and_above_rounding():
    values = np.array([[1, 1, 2e-9, 0.5e-9], [1.019, 1.021, 2e-9, 0.5e-9], [1, 1, 2e-9, 0.5e-9]])
    assert np.isnan(ray_integrals._if_resolved(values, 1)).tolist() == [False, True, False, True]


def test_the_range_of_the_integrals_covers_the_rays_and_the_tail_of_the_rest():
    split = rays.RaySum(np.array([0.5, 0.3, 0.195]), np.array([0, 1, -1]), 0.005, 0, 0, 0, np.inf)
    expected = 1.1 * (0.6**0.5 + 0.39**0.5 + 5.5 * 0.1)  # the others have half of the power
    assert_close(ray_integrals._Others.of(split).radius, expected)

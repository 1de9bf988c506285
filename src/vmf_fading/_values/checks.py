"""Check that parameters describe a channel on which a quantity exists."""

from collections.abc import Iterable, Mapping

import numpy as np

from vmf_fading._common import axes, limits
from vmf_fading._common.errors import StudyError, within
from vmf_fading._common.parameters import SPEEDS, has_role, parameter, role_of
from vmf_fading._common.spelling import key
from vmf_fading._model.declaration import Quantity
from vmf_fading._model.geometry import LOS_ANGLES, SPREADS
from vmf_fading._values.grid import Batch, Sweep

# Mutually exclusive parameters: at one end, the first cannot be combined with any of the others.
EXCLUSIONS = (
    (
        "clusters",
        ("kappa", *SPREADS, "beta_deg", "azimuth_deg", "elevation_deg"),
        "each row has its own",
    ),
    ("kappa", SPREADS, "both set the cluster's width"),
    (
        "beta_deg",
        ("azimuth_deg", "elevation_deg", "heading_deg", "climb_deg"),
        "the directions of arrival and motion set that angle",
    ),
    ("los_beta_deg", LOS_ANGLES[1:], "both set the line of sight"),
    ("f_max_hz", SPEEDS[1:], "both set the maximum Doppler shift"),
    ("speed_mps", SPEEDS[2:], "both set the speed"),
)


def check_range(name: str, axis: axes.Axis) -> None:
    entry = parameter(name)
    for value in axes.ends(axis):
        within(value, entry.low, entry.high, entry.hint)
    if entry.is_whole and (axes.size(axis) > entry.high + 1 or any(axes.expand(axis) % 1)):
        raise ValueError("these are whole numbers; list them, as in [2, 3]")


def check_sweep(sweep: Sweep) -> None:
    for prefix in sweep.prefixes:
        for first, others, reason in EXCLUSIONS:
            for other in others:
                if prefix + first in sweep and prefix + other in sweep:
                    raise StudyError(
                        f"{key(prefix + other)} contradicts {key(prefix + first)} ({reason}); "
                        "remove one, from `defaults` if it is set there"
                    )
        _check_scattering(sweep, prefix)
        if sweep.is_physical and not any(prefix + name in sweep for name in SPEEDS):
            choices = ", ".join(key(prefix + name) for name in SPEEDS)
            raise StudyError(f"only one end has a speed; add one of {choices} (0 is at rest)")
        for name in (prefix + "beam_azimuth_deg", prefix + "beam_elevation_deg"):
            if name in sweep and prefix + "beamwidth_deg" not in sweep:
                raise StudyError(
                    f"{key(name)} directs a beam that has no width; add "
                    f"{key(prefix + 'beamwidth_deg')}"
                )
    speeds = [name for name in sweep.numbers if role_of(name) == "speed"]
    if speeds and "carrier_hz" not in sweep:
        raise StudyError(f"{key(speeds[0])} gives no Doppler shift alone; add {key('carrier_hz')}")
    if "carrier_hz" in sweep and not speeds:
        raise StudyError(
            f"{key('carrier_hz')} goes with {key('speed_mps')} or {key('speed_kmh')}, in place of "
            f"{key('f_max_hz')}; add one"
        )
    tables = [table for by_label in sweep.tables.values() for table in by_label.values()]
    if "delay_spread_s" in sweep and not any(table.delay_is_normalised for table in tables):
        raise StudyError(
            f"{key('delay_spread_s')} scales normalised delays, such as a CDL's; remove it"
        )
    _check_line_of_sight(sweep)


def _check_scattering(sweep: Sweep, prefix: str) -> None:
    across, up = (prefix + name for name in SPREADS)
    if up in sweep and across not in sweep:
        raise StudyError(f"give both {key(across)} and {key(up)}, or {key(prefix + 'kappa')}")
    if not any(name in sweep for name in (prefix + "kappa", prefix + "clusters", across)):
        raise StudyError(
            f"the scattering is not given; add {key(prefix + 'kappa')} or "
            f"{key(prefix + 'clusters')}"
        )


def _check_line_of_sight(sweep: Sweep) -> None:
    from_tables = []
    for prefix in sweep.prefixes:
        tables = [t for t in sweep.tables.get(prefix + "clusters", {}).values() if t.direct]
        from_tables.append([table.direct.k_factor_db for table in tables if table.direct])
        fixed = [prefix + angle for angle in LOS_ANGLES] if tables else []
        if any(not table.built_in for table in tables):
            fixed.append("k_factor_db")
        for name in filter(sweep.__contains__, fixed):
            raise StudyError(
                f"{key(name)} contradicts the los row of {key(prefix + 'clusters')}; remove one"
            )
    if "k_factor_db" in sweep:
        return
    both = [factor for factors in from_tables for factor in factors]
    if len(from_tables) == 2 and all(from_tables) and max(both) - min(both) > 0.01:
        raise StudyError(
            f"the los rows of clusters and {key('tx_clusters')} give K = {min(both):.2f} and "
            f"{max(both):.2f} dB, but a link has one; match their powers or remove one"
        )
    for name in sweep.numbers:
        if role_of(name) == "los_direction" and not both:
            raise StudyError(
                f"{key(name)} directs a line of sight that has no power; add {key('k_factor_db')}"
            )


def check_quantity_exists(
    quantity: Quantity, sweep: Sweep, batches: Iterable[Batch], arguments: Mapping[str, axes.Axis]
) -> None:
    """Refuse a quantity that does not exist on some channel. Batches are built only if needed."""
    speeds = (axis for name, axis in sweep.numbers.items() if role_of(name) in ("f_max", "speed"))
    is_steep = any(abs(v) == 90 for p in sweep.prefixes for v in sweep.ends_of(p + "climb_deg"))
    may_rest = is_steep or any(0 in axes.ends(axis) for axis in speeds)
    if quantity.name == "doppler_pdf" and (sweep.may_have_rays or may_rest):
        _check_density_exists(batches)
    elif quantity.name == "angular_density":
        if 2 in sweep.ends_of("dimensions") and any(axes.ends(arguments["arrival_elevation_deg"])):
            raise StudyError("in 2 dimensions all is on the horizon; remove arrival_elevation_deg")
        _check_directions_have_a_density(batches if sweep.may_have_rays else ())
    elif quantity.of_envelope and sweep.has_los and has_role(sweep.numbers, "beamwidth"):
        _check_fading_remains(batches)


def _check_density_exists(batches: Iterable[Batch]) -> None:
    for channels in (channels for batch in batches for _, channels in batch.groups()):
        spiky = [(end.f_max == 0) | np.isinf(end.kappa).any(axis=-1) for end in channels.ends]
        if np.all(spiky, axis=0).any():
            raise StudyError(
                "doppler_pdf does not exist here: a discrete ray, or a speed of 0, puts power at a "
                "single frequency; give every cluster a finite kappa and a speed above 0"
            )


def _check_directions_have_a_density(batches: Iterable[Batch]) -> None:
    for end in (channels.ends[0] for batch in batches for _, channels in batch.groups()):
        if np.isinf(end.kappa).any():
            raise StudyError(
                "angular_density does not exist here: a discrete ray puts power in a single "
                "direction; give every cluster a finite kappa, or reduce the rays with `fit`"
            )


def _check_fading_remains(batches: Iterable[Batch]) -> None:
    """Refuse a channel without fading, as when a narrow beam is on the line of sight."""
    groups = (channels for batch in batches for _, channels in batch.groups())
    if (highest := max(c.k_factor.max() for c in groups)) > 10 ** (limits.K_FACTOR_DB / 10):
        raise StudyError(
            f"behind the beam K is {10 * np.log10(highest):.0f} dB, over the limit of "
            f"{limits.K_FACTOR_DB} dB, and almost no fading is left; raise {key('beamwidth_deg')}"
        )

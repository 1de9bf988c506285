"""Whether a set of parameters describes a channel, and whether the model applies to it."""

import math
from typing import Any

from vmf_fading._study import axes
from vmf_fading._study.catalogue import LINK
from vmf_fading._study.text import StudyError

# `params` maps a name to its axis, and `clusters` or `tx_clusters` to {label: table}.
Params = dict[str, Any]

_SPEEDS = ("f_max_hz", "speed_mps", "speed_kmh")
_LOS_ANGLES = ("los_beta_deg", "los_azimuth_deg", "los_elevation_deg")
# At one end, the first parameter cannot stand with any of the others.
_EXCLUSIONS = (
    ("clusters", ("kappa", "beta_deg", "azimuth_deg", "elevation_deg"), "each row has its own"),
    (
        "beta_deg",
        ("azimuth_deg", "elevation_deg", "heading_deg", "climb_deg"),
        "the directions of arrival and motion set that angle",
    ),
    ("los_beta_deg", _LOS_ANGLES[1:], "both set the line of sight"),
    ("f_max_hz", _SPEEDS[1:], "both set the maximum Doppler shift"),
    ("speed_mps", _SPEEDS[2:], "both set the speed"),
)
# The sum of squared ray shares is what the channel's kurtosis lacks of a Gaussian's.
_MOST_RAY_WEIGHT = 0.2


def prefixes(params: Params) -> list[str]:
    return ["", "tx_"] if any(name.startswith("tx_") for name in params) else [""]


def is_physical(params: Params) -> bool:
    return any(prefix + name in params for prefix in prefixes(params) for name in _SPEEDS)


def merge_link_parameters(params: Params) -> None:
    for name in LINK:
        if (value := params.pop("tx_" + name, None)) and params.setdefault(name, value) != value:
            raise StudyError(f"tx_{name} differs from {name}, but a link has one; give only {name}")


def check_channel(params: Params) -> None:
    for prefix in prefixes(params):
        for first, others, reason in _EXCLUSIONS:
            for other in others:
                if {prefix + first, prefix + other} <= params.keys():
                    raise StudyError(
                        f"{prefix}{other} contradicts {prefix}{first} ({reason}); "
                        "remove one, from `defaults` if it is set there"
                    )
        if not {prefix + "kappa", prefix + "clusters"} & params.keys():
            raise StudyError(f"the scattering is not given; add {prefix}kappa or {prefix}clusters")
        if is_physical(params) and not any(prefix + name in params for name in _SPEEDS):
            choices = ", ".join(prefix + name for name in _SPEEDS)
            raise StudyError(f"only one end has a speed; add one of {choices} (0 is at rest)")
    speeds = [name for name in params if "speed_" in name]
    if speeds and "carrier_hz" not in params:
        raise StudyError(f"{speeds[0]} gives no Doppler shift alone; add carrier_hz")
    if "carrier_hz" in params and not speeds:
        raise StudyError(
            "carrier_hz goes with speed_mps or speed_kmh, in place of f_max_hz; add one"
        )
    _check_line_of_sight(params)


def _check_line_of_sight(params: Params) -> None:
    from_tables = []
    for prefix in prefixes(params):
        tables = params.get(prefix + "clusters", {}).values()
        factors = [table["k_factor_db"] for table in tables if "k_factor_db" in table]
        from_tables.append(factors)
        for name in ("k_factor_db", *(prefix + angle for angle in _LOS_ANGLES)):
            if factors and name in params:
                raise StudyError(f"{name} contradicts the los row of {prefix}clusters; remove one")
    both = [factor for factors in from_tables for factor in factors]
    if len(from_tables) == 2 and all(from_tables) and max(both) - min(both) > 0.01:
        raise StudyError(
            f"the los rows of clusters and tx_clusters give K = {min(both):.2f} and "
            f"{max(both):.2f} dB, but a link has one; match their powers or remove one"
        )
    for name in params:
        if "los_" in name and "k_factor_db" not in params and not both:
            raise StudyError(f"{name} directs a line of sight that has no power; add k_factor_db")


def check_density_exists(params: Params) -> None:
    if all(_can_rest(params, prefix) or _rays(params, prefix) for prefix in prefixes(params)):
        raise StudyError(
            "doppler_pdf does not exist here: a discrete ray, or a speed of 0, puts power at a "
            "single frequency; give every cluster a finite kappa and a speed above 0"
        )


def model_warnings(params: Params) -> list[str]:
    """Why the diffuse part may not be Gaussian, as the envelope formulas assume."""
    weight = math.prod(
        1.0 if _can_rest(params, prefix) else _rays(params, prefix) for prefix in prefixes(params)
    )
    if weight <= _MOST_RAY_WEIGHT or not any(_rays(params, p) for p in prefixes(params)):
        return []
    return [
        f"discrete rays dominate the diffuse power (as {1 / weight:.2g} equal rays would), "
        "so the fading is not Rayleigh or Rician and the formulas do not apply; give the rays "
        "a finite kappa, mark a direct path with los = 1, or use the method simulation"
    ]


def _can_rest(params: Params, prefix: str) -> bool:
    return any(0 in axes.ends(params.get(prefix + name, [])) for name in _SPEEDS)


def _rays(params: Params, prefix: str) -> float:
    """The largest sum of squared ray shares in the grid: 1/n for n equal rays, 0 for none."""
    weights = [float(math.inf in axes.ends(params.get(prefix + "kappa", [])))]
    for table in params.get(prefix + "clusters", {}).values():
        shares: dict[tuple[float, float], float] = {}
        columns = (table[name] for name in ("share", "kappa", "azimuth_deg", "elevation_deg"))
        for share, kappa, azimuth, elevation in zip(*columns, strict=True):
            if kappa == math.inf:
                shares[azimuth, elevation] = shares.get((azimuth, elevation), 0) + share
        weights.append(sum(share**2 for share in shares.values()))
    return max(weights)

"""Declare each parameter that a study can vary, for validation, tables and figures."""

import re
from collections.abc import Iterable
from math import inf
from typing import Literal, NamedTuple

from vmf_fading._common.limits import GIVEN_K_FACTOR_DB
from vmf_fading._common.units import unit_named

# The physical meaning of a parameter, for code that treats some parameters specially.
Role = Literal[
    "",
    "concentration",
    "spread",
    "dimensions",
    "f_max",
    "speed",
    "carrier",
    "los_direction",
    "beamwidth",
    "doppler",
    "lag",
    "distance",
    "time",
]


class Parameter(NamedTuple):
    """A numeric parameter of a channel, or an argument of a quantity."""

    meaning: str
    symbol: str  # in mathtext
    unit: str
    low: float
    high: float
    hint: str = ""
    role: Role = ""
    is_periodic: bool = False  # true for an azimuth, which wraps around at 360°
    is_whole: bool = False
    is_normalised: bool = False  # by f_m

    @property
    def f_max_power(self) -> int:
        """Return the power of f_m by which a normalised table divides this parameter."""
        unit = unit_named(self.unit)
        return {"Hz": 1, "s": -1}.get(unit.base, 0) if unit else 0


def _azimuth(meaning: str, symbol: str, role: Role = "") -> Parameter:
    return Parameter(meaning, symbol, "°", -360, 360, role=role, is_periodic=True)


def _elevation(meaning: str, symbol: str, role: Role = "") -> Parameter:
    hint = "an angle from straight up is a zenith_deg in a cluster table, and 90 − zenith here"
    return Parameter(meaning, symbol, "°", -90, 90, hint, role)


# Parameters of the whole link. The transmitter and the receiver share one value of each.
LINK = {
    "carrier_hz": Parameter("Carrier frequency", "f_c", "Hz", 1, 1e15, role="carrier"),
    "k_factor_db": Parameter("Rice factor", "K", "dB", -inf, GIVEN_K_FACTOR_DB),
    "delay_spread_s": Parameter("Delay spread", r"\tau_\mathrm{RMS}", "s", 0, 1),
}
_DIMENSIONS = Parameter("Dimensions", "d", "", 2, 3, "3 is the sphere and 2 the horizon")
KAPPA_HINT = "0 is isotropic scattering and inf is one ray"
END = {
    "dimensions": _DIMENSIONS._replace(role="dimensions", is_whole=True),
    "kappa": Parameter("Concentration", r"\kappa", "", 0, inf, KAPPA_HINT, "concentration"),
    "azimuth_spread_deg": Parameter("Azimuth spread", r"s_\phi", "°", 0, 180, role="spread"),
    "elevation_spread_deg": Parameter("Elevation spread", r"s_\psi", "°", 0, 180, role="spread"),
    "beta_deg": _azimuth("Angle between motion and cluster", r"\beta"),
    "azimuth_deg": _azimuth("Cluster azimuth", r"\mu_\phi"),
    "elevation_deg": _elevation("Cluster elevation", r"\mu_\psi"),
    "heading_deg": _azimuth("Heading", r"\phi_v"),
    "climb_deg": _elevation("Climb angle", r"\psi_v"),
    "f_max_hz": Parameter("Maximum Doppler shift", "f_m", "Hz", 0, 1e12, role="f_max"),
    "speed_mps": Parameter("Speed", "v", "m/s", 0, 1e5, role="speed"),
    "speed_kmh": Parameter("Speed", "v", "km/h", 0, 3.6e5, role="speed"),
    "los_beta_deg": _azimuth(
        "Angle between motion and line of sight", r"\beta_\mathrm{LOS}", "los_direction"
    ),
    "los_azimuth_deg": _azimuth("Line-of-sight azimuth", r"\phi_\mathrm{LOS}", "los_direction"),
    "los_elevation_deg": _elevation(
        "Line-of-sight elevation", r"\psi_\mathrm{LOS}", "los_direction"
    ),
    "beamwidth_deg": Parameter(
        "Half-power beamwidth", r"\theta_\mathrm{B}", "°", 0.01, 360, role="beamwidth"
    ),
    "beam_azimuth_deg": _azimuth("Beam azimuth", r"\phi_\mathrm{B}"),
    "beam_elevation_deg": _elevation("Beam elevation", r"\psi_\mathrm{B}"),
    **LINK,
}
# The arguments of quantities, such as a level or a lag.
ARGUMENTS = {
    "level_db": Parameter("Normalized envelope level", r"\rho", "dB", -300, 100),
    "rho": Parameter("Normalized envelope level", r"\rho", "", 0, 1e5, "decibels go in level_db"),
    "doppler_norm": Parameter(
        "Doppler shift", "f/f_m", "", -1e3, 1e3, role="doppler", is_normalised=True
    ),
    "doppler_hz": Parameter("Doppler shift", "f", "Hz", -1e13, 1e13, role="doppler"),
    "order": Parameter("Order of the moment", "n", "", 0, 20, is_whole=True),
    "lag_norm": Parameter("Lag", r"\tau f_m", "", -1e15, 1e15, role="lag", is_normalised=True),
    "lag_s": Parameter("Lag", r"\tau", "s", -1e15, 1e15, role="lag"),
    "threshold": Parameter("Correlation threshold", "c", "", 0.01, 0.999),
    "distance_wavelengths": Parameter(
        "Antenna spacing", r"d/\lambda", "", -1e15, 1e15, role="distance"
    ),
    "duration_norm": Parameter("Duration", "T f_m", "", 0, 1e15, is_normalised=True),
    "duration_s": Parameter("Duration", "T", "s", 0, 1e15),
    "time_norm": Parameter("Time", "t f_m", "", -1e9, 1e9, role="time", is_normalised=True),
    "time_s": Parameter("Time", "t", "s", -1e9, 1e9, role="time"),
    "arrival_azimuth_deg": _azimuth("Azimuth of arrival", r"\phi"),
    "arrival_elevation_deg": _elevation("Elevation of arrival", r"\psi"),
}
DEFAULT_ARGUMENTS = {"threshold": 0.5, "arrival_elevation_deg": 0.0}
TABLES = ("clusters", "tx_clusters")
SHAPES = ("cluster_shape", "tx_cluster_shape", "spread_formula", "tx_spread_formula")
SPEEDS = ("f_max_hz", "speed_mps", "speed_kmh")
# All numeric parameters. Their order is part of the simulator's seed, so never reorder them.
PARAMETERS = {
    **END,
    **{
        f"tx_{name}": entry._replace(
            meaning=f"{entry.meaning} at the transmitter",
            symbol=rf"{{{entry.symbol}}}^\mathrm{{tx}}",
        )
        for name, entry in END.items()
        if name != "delay_spread_s"
    },
    **ARGUMENTS,
}
# In the order of a result table's columns.
COLUMNS = (*TABLES, *SHAPES, *PARAMETERS)


# The unit of a user's variable, by the ending of its name, as in `speed_kmh`.
_UNITS_BY_ENDING = {"deg": "°", "mps": "m/s", "kmh": "km/h", "us": "μs", "percent": "%"} | {
    unit.lower(): unit
    for unit in "mm cm m km ns ms s Hz kHz MHz GHz dB dBm dBi dBW rad mW W".split()  # noqa: SIM905
}
_ABBREVIATION = re.compile(r"\b([^\Waeiouy]{2,}|sinr|snir|sir|inr|eirp|uav|n?los|ue)\b")


def parameter(name: str) -> Parameter:
    """Look up a parameter. An unknown name is treated as a user's variable."""
    if name in PARAMETERS:
        return PARAMETERS[name]
    stem, _, ending = name.rpartition("_")
    unit = _UNITS_BY_ENDING.get(ending.lower(), "") if stem else ""
    words = _ABBREVIATION.sub(
        lambda word: word[0].upper(), (stem if unit else name).replace("_", " ")
    )
    meaning = words[0].upper() + words[1:] if words[1:] and words[0].isascii() else words
    return Parameter(meaning, "", unit, -inf, inf)


def in_column_order(names: Iterable[str]) -> list[str]:
    """Sort names as a table's columns are: the channel, the variables, and then the arguments."""
    given = set(names)
    known = [name for name in COLUMNS if name in given]
    channel = [name for name in known if name not in ARGUMENTS]
    return [*channel, *sorted(given - {*known}), *known[len(channel) :]]


def role_of(name: str) -> Role:
    """Look up what a parameter stands for. Any other name has no role."""
    return PARAMETERS[name].role if name in PARAMETERS else ""


def has_role(names: Iterable[str], *roles: Role) -> bool:
    return any(role_of(name) in roles for name in names)


def is_of_transmitter(name: str) -> bool:
    return name.startswith("tx_") and name in COLUMNS

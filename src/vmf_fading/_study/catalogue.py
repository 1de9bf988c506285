"""What a study can vary and what it can show. Validation, tables and figures all read this."""

from math import inf
from typing import NamedTuple


class Parameter(NamedTuple):
    meaning: str
    symbol: str  # in mathtext
    unit: str
    low: float
    high: float
    mend: str = ""


class Quantity(NamedTuple):
    """Computed by the function of the same name in _model/quantities.py."""

    meaning: str
    # Each pair is (normalised by f_m, in physical units).
    unit: tuple[str, str]
    label: tuple[str, str]
    scale: str = "linear"
    argument: tuple[str, str] | None = None
    simulated: bool = False


def _azimuth(meaning: str, symbol: str) -> Parameter:
    return Parameter(meaning, symbol, "°", -360, 360)


def _elevation(meaning: str, symbol: str) -> Parameter:
    mend = "an angle from straight up is a zenith_deg in a cluster table, and 90 − zenith here"
    return Parameter(meaning, symbol, "°", -90, 90, mend)


# One link has one value of these, whichever end names it.
LINK = {
    "carrier_hz": Parameter("Carrier frequency", "f_c", "Hz", 1, 1e15),
    "k_factor_db": Parameter("Rice factor", "K", "dB", -inf, 40),
}
END = {
    "kappa": Parameter(
        "Concentration", r"\kappa", "", 0, inf, "0 is isotropic scattering and inf is one ray"
    ),
    "beta_deg": _azimuth("Angle from motion to cluster", r"\beta"),
    "azimuth_deg": _azimuth("Cluster azimuth", r"\mu_\phi"),
    "elevation_deg": _elevation("Cluster elevation", r"\mu_\psi"),
    "heading_deg": _azimuth("Heading", r"\phi_v"),
    "climb_deg": _elevation("Climb angle", r"\psi_v"),
    "f_max_hz": Parameter("Maximum Doppler shift", "f_m", "Hz", 0, 1e12),
    "speed_mps": Parameter("Speed", "v", "m/s", 0, 1e5),
    "speed_kmh": Parameter("Speed", "v", "km/h", 0, 3.6e5),
    "los_beta_deg": _azimuth("Angle from motion to line of sight", r"\beta_\mathrm{LOS}"),
    "los_azimuth_deg": _azimuth("Line-of-sight azimuth", r"\phi_\mathrm{LOS}"),
    "los_elevation_deg": _elevation("Line-of-sight elevation", r"\psi_\mathrm{LOS}"),
    **LINK,
}
# A quantity is a function of at most one of these.
ARGUMENTS = {
    "level_db": Parameter("Level over the RMS envelope", r"\rho", "dB", -300, 100),
    "doppler_norm": Parameter("Doppler shift", "f/f_m", "", -1e3, 1e3),
    "doppler_hz": Parameter("Doppler shift", "f", "Hz", -1e13, 1e13),
    "order": Parameter("Order of the moment", "n", "", 0, 20),
    "lag_norm": Parameter("Lag", r"\tau f_m", "", -1e15, 1e15),
    "lag_s": Parameter("Lag", r"\tau", "s", -1e15, 1e15),
    "threshold": Parameter("Correlation threshold", "c", "", 0.01, 0.999),
}
DEFAULT_ARGUMENTS = {"threshold": 0.5}
TABLES = ("clusters", "tx_clusters")
# In the order of a result table's columns.
PARAMETERS = {
    **END,
    **{
        f"tx_{name}": entry._replace(
            meaning=f"{entry.meaning} at the transmitter",
            symbol=rf"{{{entry.symbol}}}^\mathrm{{tx}}",
        )
        for name, entry in END.items()
    },
    **ARGUMENTS,
}

_LEVEL = ("level_db", "level_db")
QUANTITIES = {
    "doppler_spread": Quantity(
        "Doppler spread",
        ("f_m", "Hz"),
        (r"Doppler spread $\sigma_D/f_m$", r"Doppler spread $\sigma_D$ (Hz)"),
        simulated=True,
    ),
    "mean_doppler": Quantity(
        "Mean Doppler shift",
        ("f_m", "Hz"),
        (r"Mean Doppler shift $\mu_D/f_m$", r"Mean Doppler shift $\mu_D$ (Hz)"),
        simulated=True,
    ),
    "lcr": Quantity(
        "Level-crossing rate", ("f_m", "1/s"), ("LCR$/f_m$", "LCR (1/s)"), "log", _LEVEL, True
    ),
    "afd": Quantity(
        "Average fade duration",
        ("1/f_m", "s"),
        (r"AFD$\cdot f_m$", "AFD (s)"),
        "log",
        _LEVEL,
        True,
    ),
    "outage_probability": Quantity(
        "Outage probability", ("1", "1"), ("Outage probability",) * 2, "log", _LEVEL, True
    ),
    "doppler_pdf": Quantity(
        "Doppler density",
        ("1/f_m", "1/Hz"),
        (r"Doppler density $p(f)\cdot f_m$", "Doppler density $p(f)$ (1/Hz)"),
        argument=("doppler_norm", "doppler_hz"),
    ),
    "doppler_moment": Quantity(
        "Doppler moment",
        ("f_m^order", "Hz^order"),
        (r"Doppler moment $\mathrm{E}[f^n]/f_m^n$", r"Doppler moment $\mathrm{E}[f^n]$ (Hz$^n$)"),
        argument=("order", "order"),
    ),
    "autocorrelation": Quantity(
        "Autocorrelation",
        ("1", "1"),
        (r"Autocorrelation $|R(\tau)|$",) * 2,
        argument=("lag_norm", "lag_s"),
    ),
    "coherence_time": Quantity(
        "Coherence time",
        ("1/f_m", "s"),
        ("Coherence time $T_c f_m$", "Coherence time $T_c$ (s)"),
        "log",
        ("threshold", "threshold"),
    ),
}

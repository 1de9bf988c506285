"""Our LCR beside crossings counted on Sionna's CDL-A to E channels, as a Markdown table.

The cluster tables are those of 3GPP TR 38.901, read from the installed Sionna. The counting
here shares no code with our simulator.
"""

import json
from importlib.resources import files
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import sionna.phy
import torch
from sionna.phy.channel.tr38901 import CDL, Antenna

from vmf_fading._model import closed_form
from vmf_fading._model.arrays import Array
from vmf_fading._model.geometry import SPEED_OF_LIGHT
from vmf_fading._pipeline.theory import evaluate
from vmf_fading._study.clusters import Cluster
from vmf_fading._study.grid import plan_grid

CARRIER_HZ = 3.5e9
LEVELS_DB = [-6.0, 0.0]
BATCHES, TRACES_A_BATCH, SAMPLES = 50, 20, 1500
SAMPLE_RATE = 40.0  # f_m is 1 Hz


def cdl_table(model: str) -> dict[str, Any]:
    path = files("sionna.phy.channel.tr38901.models") / "v19_2" / f"CDL-{model}.json"
    return json.loads(path.read_text())


def cdl_clusters(model: str, elongated: bool) -> list[Cluster]:
    """Round vMF clusters, or each as a Gauss-Hermite grid of rays that keeps both its spreads."""
    table = cdl_table(model)
    rows = list(zip(table["aoa"], table["zoa"], table["powers"], strict=True))
    direct, diffuse = rows[: table["los"]], rows[table["los"] :]
    clusters = [Cluster(azimuth_deg=a, zenith_deg=z, power_db=p, los=True) for a, z, p in direct]
    if not elongated:
        shape = {"azimuth_spread_deg": table["cASA"], "elevation_spread_deg": table["cZSA"]}
        return clusters + [
            Cluster(azimuth_deg=a, zenith_deg=z, power_db=p, **shape) for a, z, p in diffuse
        ]
    steps, weights = np.polynomial.hermite_e.hermegauss(5)
    nodes = list(zip(steps, 10 * np.log10(weights / weights.sum()), strict=True))
    return clusters + [
        Cluster(
            azimuth_deg=a + across * table["cASA"],
            zenith_deg=z + down * table["cZSA"],
            power_db=p + across_db + down_db,
        )
        for (a, z, p), (across, across_db), (down, down_db) in product(diffuse, nodes, nodes)
    ]


def predicted(clusters: list[Cluster], heading_deg: float) -> Array:
    params = {"clusters": clusters, "heading_deg": [heading_deg], "level_db": LEVELS_DB}
    return evaluate(plan_grid("lcr", params, Path()), closed_form)


def counted(model: str, heading_deg: float) -> tuple[Array, Array]:
    """The LCR of the summed taps, and the half-width of its 95 % interval across traces."""
    heading, speed = np.radians(heading_deg), SPEED_OF_LIGHT / CARRIER_HZ
    velocity = torch.tensor([speed * np.cos(heading), speed * np.sin(heading), 0])
    antenna = Antenna("single", "V", "omni", CARRIER_HZ)
    cdl = CDL(model, 1e-7, CARRIER_HZ, antenna, antenna, "downlink", ut_velocity=velocity)
    batches = (cdl(TRACES_A_BATCH, SAMPLES, SAMPLE_RATE)[0].sum(dim=-2) for _ in range(BATCHES))
    power = np.abs(np.concatenate([h.numpy().reshape(-1, SAMPLES) for h in batches])) ** 2
    below = 10 * np.log10(power / power.mean())[..., None] < LEVELS_DB
    rates = (below[:, 1:] & ~below[:, :-1]).mean(axis=1) * SAMPLE_RATE
    return rates.mean(axis=0), 1.96 * rates.std(axis=0, ddof=1) / np.sqrt(len(rates))


sionna.phy.config.seed = 0
columns = [f"Counted at {level:g} dB | Ours | Gap | As rays" for level in LEVELS_DB]
print(f"| CDL | Heading | {' | '.join(columns)} |\n|{'---|' * (2 + 4 * len(columns))}")
for model, heading_deg in product("ABCDE", (0, 90)):
    theories = (predicted(cdl_clusters(model, shape), heading_deg) for shape in (False, True))
    cells = [
        f"{rate:.3f} ± {margin:.3f} | {ours:.3f} | {ours / rate - 1:+.1%} | {rays / rate - 1:+.1%}"
        for rate, margin, ours, rays in zip(*counted(model, heading_deg), *theories, strict=True)
    ]
    print(f"| {model} | {heading_deg}° | {' | '.join(cells)} |", flush=True)

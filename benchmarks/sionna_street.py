"""A street traced by Sionna RT: our LCR from its paths, beside the channel that it evolves."""

import warnings

import numpy as np
import pandas as pd
import sionna.rt as rt

import vmf_fading as vf

CARRIER_HZ, SPEED_MPS = 3.5e9, 10.0
SAMPLE_RATE_HZ, SAMPLES = 1000.0, 100_000
LEVELS_DB = [-10.0, 0.0]
HEADING_DEG = 30.0
# What the solver may find.
CASES = {
    "In sight, rough walls": {"diffuse_reflection": True},
    "Direct path blocked, rough walls": {"diffuse_reflection": True, "los": False},
    "Scattered paths only": {
        "diffuse_reflection": True,
        "los": False,
        "specular_reflection": False,
    },
    "In sight, smooth walls": {},
    "One bounce, smooth walls": {"los": False, "max_depth": 1},
}


def trace(options: dict[str, int]) -> rt.Paths:
    scene = rt.load_scene(rt.scene.simple_street_canyon)
    scene.frequency = CARRIER_HZ
    scene.tx_array = scene.rx_array = rt.PlanarArray(
        num_rows=1, num_cols=1, pattern="iso", polarization="V"
    )
    for material in scene.radio_materials.values():
        material.scattering_coefficient = 0.9 if options.get("diffuse_reflection") else 0
    heading = np.radians(HEADING_DEG)
    velocity = [float(SPEED_MPS * np.cos(heading)), float(SPEED_MPS * np.sin(heading)), 0]
    scene.add(rt.Transmitter("tx", position=[-33, 3, 12]))
    scene.add(rt.Receiver("rx", position=[20, 2, 1.5], velocity=velocity))
    settings = {"max_depth": 3, "refraction": False, "samples_per_src": 3000, "seed": 1} | options
    return rt.PathSolver()(scene, **settings)


warnings.simplefilter("ignore")  # a few strong rays are not Rician fading, and `Recording` says so
columns = [f"Measured at {level:g} dB | Integral | Simulation" for level in LEVELS_DB]
print(f"| Case | Paths | {' | '.join(columns)} |\n|{'---|' * (2 + 3 * len(columns))}")
for name, options in CASES.items():
    paths = trace(options)
    a, _ = paths.cir(sampling_frequency=SAMPLE_RATE_HZ, num_time_steps=SAMPLES, out_type="numpy")
    a = a.reshape(-1, SAMPLES)
    measured = vf.Recording(a.sum(axis=0), SAMPLE_RATE_HZ).lcr(LEVELS_DB, interval=True)

    angles = {key: getattr(paths, key).numpy().ravel() for key in ("theta_r", "phi_r")}
    table = pd.DataFrame({"a": a[:, 0], **angles})
    table["los"] = (paths.interactions.numpy().reshape(-1, len(table)) == 0).all(axis=0)
    motion = {"carrier_hz": CARRIER_HZ, "speed_mps": SPEED_MPS, "heading_deg": HEADING_DEG}
    channel = vf.Channel(clusters=table, **motion)
    formula = channel.lcr(LEVELS_DB)
    simulated = channel.lcr(LEVELS_DB, method="simulation")
    cells = [
        f"{rate:.1f} ± {high - rate:.1f} | {ours / rate - 1:+.1%} | {counted / rate - 1:+.1%}"
        for rate, high, ours, counted in zip(
            measured.value, measured.ci_high, formula, simulated, strict=True
        )
    ]
    print(f"| {name} | {len(table)} | {' | '.join(cells)} |", flush=True)

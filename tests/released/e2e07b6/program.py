"""Written against the release e2e07b6, which printed program.json. Do not edit."""

import json
import tempfile

import numpy as np

import vmf_fading as vf

channel = vf.Channel(
    kappa=10, azimuth_deg=[0, 40], heading_deg={"same_as": "azimuth_deg", "plus": 30}, f_max_hz=100
)
single = channel.replace(azimuth_deg=10)
counted: vf.Estimate = single.lcr(rho=0.5, method="simulation", traces=2, interval=True)
recording = vf.Recording(20 * np.log10(abs(single.trace(2e3, 200_000))), 2e3, kind="power_db")
entry = {"name": "f", "y": "afd", "x": "kappa", "params": {"kappa": [1, 2], "level_db": 0}}
with tempfile.TemporaryDirectory() as folder:
    study = vf.Study({"name": "mine", "figures": [entry]}, folder=folder)
    table, drawn = study.table("f"), study.figure("f").axes[0].lines[0].get_ydata()
values = {
    "followers": channel.doppler_spread(),
    "params": [single.params["kappa"], len(single.notes)],
    "densities": [single.envelope_pdf(rho=0.7), single.angular_density(10, 5)],
    "counted": [counted.value, counted.ci_low, counted.ci_high],
    "recording": [recording.lcr(-5), recording.afd(-5), recording.doppler_spread()],
    "study": [*table["value"], *drawn],
}
print(json.dumps({name: np.asarray(value).tolist() for name, value in values.items()}))

"""Written against the release 72b1f89, which printed program.json. Do not edit."""

import json

import numpy as np

import vmf_fading as vf

channel = vf.Channel(
    kappa="10", beta_deg=30, tx_carrier_hz=5.9e9, speed_kmh=120, tx_kappa=0, tx_speed_mps=3
)
plain = vf.Channel(kappa={"start": 0, "stop": 4, "num": 3}, dimensions=[[2], [3]])
h = channel.trace(1e4, 200_000, 1)
wide = vf.Channel(clusters="CDL-D", delay_spread_s=1e-7, f_max_hz=100).trace(
    1e4, 9, offsets_hz=[0, 1e6]
)
counted = channel.lcr(
    [-10, 0], method="simulation", traces=2, seed=4, traces_per_shard=1, interval=True
)
recording = vf.Recording(h, 1e4, cleaning="auto", f_max_hz=None)
values = {
    "by position": [
        channel.afd(-5),
        channel.autocorrelation(1e-3),
        channel.frame_outage(-20, 1e-4),
    ],
    "by name": [channel.doppler_pdf(doppler_hz=400), channel.coherence_time(interval=False)],
    "normalised": plain.autocorrelation_real(0.3, method="quadrature"),
    "moment": plain.doppler_moment(order=2),
    "counted": counted[:4],
    "trace": h[::20_000].copy().view(float),
    "wideband": wide.view(float),
    "recording": [recording.lcr(-5), recording.doppler_spread(), recording.coherence_time(0.7)],
}
print(json.dumps({name: np.asarray(own).tolist() for name, own in values.items()}))

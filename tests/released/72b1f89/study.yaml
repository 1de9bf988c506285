# Written against the release 72b1f89, which made the tables beside it. Do not edit.
defaults: {level_db: [-20, -10, 0], f_max_hz: 100}
simulation: {traces: 4, samples: 50000, seed: 3}
formats: [pdf, tex]
figures:
  - name: compare
    y: lcr
    x: level_db
    y_label: LCR (1/s)
    series:
      - {label: Clarke, params: {kappa: 0, dimensions: 2}, colour: black, line: dashed}
      - {label: "κ = {kappa}", params: {kappa: [0, 10]}, methods: [closed_form, simulation]}
      - {params: {clusters: CDL-D, k_factor_db: 3}}
      - {points: points.csv}
  - {name: beam, y: coherence_time, x: beamwidth_deg, methods: [closed_form],
     params: {clusters: [CDL-A, CDL-B], beamwidth_deg: {start: 5, stop: 45, step: 20}}}
  - {name: lengths, y: fade_survival, x: duration_s, params: {kappa: 3, duration_s: [1e-3, 2e-3]}}
  - {name: total, y: total_doppler_spread, x: k_factor_db, methods: [closed_form, simulation],
     params: {azimuth_spread_deg: 10, elevation_spread_deg: 2, cluster_shape: elongated,
              k_factor_db: [0, 6], los_beta_deg: 40}}
  - {name: spacing, y: spatial_correlation, x: distance_wavelengths,
     params: {kappa: 5, distance_wavelengths: [0.5, 1]}}
  - {name: fitted, y: doppler_spread, x: heading_deg,
     params: {clusters: {file: ../rays.csv, fit: 2}, heading_deg: [0, 90]}}
  - {name: both, panels: [compare, beam], width: double}

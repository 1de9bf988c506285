# Written against the release e2e07b6, which made the tables beside it. Do not edit.
defaults: {f_max_hz: 100}
simulation: {traces: 4, samples: 50000, seed: 5}
style: {font.size: 9, axes.grid: false}
figures:
  - name: follow
    y: afd
    x: elevation_deg
    y_label: AFD (ms)
    y_ticks: [1e-3, 1e-2]
    params: {level_db: -10, kappa: 5, k_factor_db: 3, elevation_deg: [10, 40, 70],
             los_elevation_deg: {same_as: elevation_deg, plus: 5}}
  - {name: density, y: envelope_pdf, x: rho, y_scale: db, methods: [closed_form, simulation],
     method_key: false, params: {kappa: 0, rho: [0.5, 1, 1.5]}}
  - {name: along, y: envelope_db, x: time_s, params: {kappa: 3, time_s: {start: 0, stop: 0.1, num: 5}}}
  - {name: directions, y: angular_density, x: arrival_azimuth_deg, heatmap: arrival_elevation_deg,
     params: {clusters: CDL-E, arrival_azimuth_deg: [-180, 20], arrival_elevation_deg: [0, 10]}}
  - name: rows
    y: lcr
    x: level_db
    band: {heading_deg: [45, 90]}
    formats: [svg, tex]
    caption: At {f_max_hz}.
    params:
      level_db: [-10, 0]
      heading_deg: 0
      cluster_shape: round
      clusters:
        - {azimuth_deg: 207.3, zenith_deg: 91.3, power_db: -3, kappa: 8}
        - {azimuth_deg: 20, power: 1, azimuth_spread_deg: 9, elevation_spread_deg: 4}
        - {azimuth_deg: 60, elevation_deg: 5, power_db: 1, los: true}
      tx_clusters: CDL-C
      tx_f_max_hz: 20

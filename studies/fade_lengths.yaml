# How deep must an interleaver be, and how long may a frame be?
defaults:
  kappa: 3
  beta_deg: 60
  carrier_hz: 5.9e9
  speed_kmh: 100
  level_db: [-20, -10]

figures:
  - name: survival
    y: fade_survival
    methods: [quadrature]
    x: duration_s
    params: # the durations end where about one fade in a thousand is longer
      share: {start: 0.01, stop: 1, num: 24, spacing: log}
      duration_s: {formula: 0.008 * rho * share}
    y_limits: [1e-3, 1.3]

  - name: frames
    y: frame_outage
    methods: [quadrature]
    x: duration_s
    params: {duration_s: {start: 2e-5, stop: 2e-2, num: 24, spacing: log}}

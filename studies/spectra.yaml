# Do the Doppler spectrum (PSD) and the autocorrelation agree with a simulation?
defaults: {dimensions: 2, f_max_hz: 100}
simulation: {traces: 64}

figures:
  - name: psd
    y: doppler_pdf
    x: doppler_hz
    y_scale: db
    y_limits: [-35, -10]
    methods: [closed_form, simulation]
    params: {doppler_hz: {start: -99.5, stop: 99.5, step: 0.5}}
    series: &channels
      - {label: Jakes, params: {kappa: 0}}
      - {label: "κ = 2, K = 0 dB", params: {kappa: 2, beta_deg: 180, k_factor_db: 0, los_beta_deg: 60}}

  - name: autocorrelation
    y: autocorrelation_real
    x: lag_s
    methods: [closed_form, simulation]
    params: {lag_s: {start: 0, stop: 0.03, num: 145}}
    series: *channels

  - {name: both, panels: [psd, autocorrelation], width: double}

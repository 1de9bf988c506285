# What does the fading look like, and how are its levels distributed?
defaults: {kappa: 0, f_max_hz: 100, k_factor_db: [-inf, 10], los_beta_deg: 90}

figures:
  - name: over_time
    y: envelope_db
    x: time_s
    params: {time_s: {start: 0, stop: 0.2, num: 2001}}
    simulation: {seed: 1}

  - name: density
    y: envelope_pdf
    x: rho
    methods: [closed_form, simulation]
    params: {rho: {start: 0, stop: 2.5, step: 0.025}}
    simulation: {traces: 16}

  - {name: both, panels: [over_time, density], width: double}

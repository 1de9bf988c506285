# The limits of the Doppler spread for a wide and for a tight cluster, and how far off each is.
defaults:
  kappa: {start: 0.01, stop: 1000, num: 101, spacing: log}
  beta_deg: 60

figures:
  - name: spread
    y: doppler_spread
    x: kappa
    y_scale: log
    y_limits: [0.02, 1]
    series: &curves
      - {label: Exact, methods: [closed_form], colour: black}
      - {label: Small κ, formula: 1 / sqrt(3), colour: '#0072b2', line: dashed}
      - {label: Large κ, formula: sqrt(sin(beta)^2 / kappa), colour: '#d55e00', line: dashdot}

  - name: error
    y: doppler_spread
    x: kappa
    series: *curves
    relative_to: {series: Exact}
    compare: error
    y_limits: [1e-6, 1]

  - {name: both, panels: [spread, error], width: double}

# How much less often a cluster fades than isotropic scattering does. The level cancels.
figures:
  - name: relative_rate
    y: lcr
    x: kappa
    methods: [closed_form]
    params:
      kappa: {start: 0.1, stop: 1000, num: 81, spacing: log}
      beta_deg: [0, 30, 90]
      level_db: 0
    relative_to: {kappa: 0}
    y_scale: db

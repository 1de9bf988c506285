# The threshold is fixed: 10 dB under the mean power that the beam's peak gain would give.
figures:
  - name: pointing_error
    y: outage_probability
    x: beam_azimuth_deg
    x_label: Pointing error (degrees)
    methods: [closed_form]
    params:
      kappa: 10
      k_factor_db: 5
      los_beta_deg: 0
      beamwidth_deg: [10, 20, 40]
      beam_azimuth_deg: {start: 0, stop: 40, step: 0.5}
      level_db: {formula: -10 - 10 * log10(beam_gain)}

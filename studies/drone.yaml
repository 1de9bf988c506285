# How does the fading change as a drone rises? Its cluster and its line of sight rise together.
figures:
  - name: fade_duration
    y: afd
    x: elevation_deg
    x_label: Elevation of the drone (degrees)
    y_label: Average fade duration (ms)
    y_scale: linear
    methods: [closed_form]
    params:
      elevation_deg: {start: 0, stop: 90, step: 1}
      los_elevation_deg: {same_as: elevation_deg}
      k_factor_db: [0, 5, 10]
      kappa: 20
      level_db: -5
      carrier_hz: 3.5e9
      speed_kmh: 50

# Where does the power come from?
defaults:
  arrival_azimuth_deg: {start: -180, stop: 180, step: 1}

figures:
  - name: one_cluster
    y: angular_density
    x: arrival_azimuth_deg
    params: {kappa: [0, 3, 10, 30]}

  - name: cdl_c
    y: angular_density
    x: arrival_azimuth_deg
    heatmap: arrival_elevation_deg
    title: CDL-C
    y_scale: db
    y_limits: [-30, 5]
    params: {clusters: CDL-C, arrival_elevation_deg: {start: -45, stop: 75, step: 1}}

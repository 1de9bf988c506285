# The median angular spreads of arrival without a line of sight, at 6 GHz. They are those of
# 3GPP TR 38.901, Table 7.5-6.
defaults: {carrier_hz: 6e9, speed_kmh: 50, level_db: -10}
figures:
  - name: scenarios # without x, this is a table
    y: [doppler_spread, lcr, afd]
    methods: [closed_form]
    params: {azimuth_deg: [0, 90]}
    series: &scenarios
      - {label: Urban macro, params: {azimuth_spread_deg: 74.1, elevation_spread_deg: 18.2}}
      - {label: Urban micro, params: {azimuth_spread_deg: 55.3, elevation_spread_deg: 7.7}}
      - {label: Rural macro, params: {azimuth_spread_deg: 33.1, elevation_spread_deg: 3.8}}

  - name: spread
    y: doppler_spread
    x: azimuth_deg
    methods: [closed_form]
    params: {azimuth_deg: {start: 0, stop: 180, step: 3}}
    series: *scenarios

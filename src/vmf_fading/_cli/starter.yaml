# yaml-language-server: $schema=study.schema.json
# A vmf-fading study. In the project, docs/first_steps.md leads through one,
# and docs/reference.md lists every key.

# Tables go to results/<name>/. The default name is this file's.
name: my_study
# Figures go here, relative to this file. The default is results/<name>/figs.
# figs_dir: paper/figs

# Parameters for every figure. Without a speed, results are normalised by f_m.
defaults:
  carrier_hz: 5.9e9
  speed_kmh: 120

# A parameter is a number, a list or a range. x runs along the axis, and whatever
# else varies makes the curves.
figures:
  - name: lcr_by_kappa
    y: lcr # or afd, outage_probability, doppler_spread, coherence_time, ...
    x: level_db
    methods: [closed_form, quadrature] # add simulation to count crossings too
    params:
      level_db: {start: -30, stop: 10, num: 81}
      kappa: [0, 10, 100] # 0 is isotropic scattering; more is tighter
      beta_deg: 30 # between the motion and the cluster
      # k_factor_db: 6 # a line of sight...
      # los_beta_deg: 60 # ...at this angle to the motion
    # series: # to set the model beside something else
    #   - {label: "vMF, κ = {kappa}"}
    #   - {label: Clarke, params: {kappa: 0, dimensions: 2}}
    #   - {label: CDL-B, params: {clusters: CDL-B}}
    #   - {label: Mine, points: mine.csv}

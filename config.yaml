# yaml-language-server: $schema=docs/study.schema.json
# Figures 1 to 4 of Turbic and Stańczak, arXiv:2506.05898. docs/reference.md lists every key.
#
# The paper fixes kappa = 10 in Fig. 2 and beta = 0 in Figs. 3 and 4.
# Every other value and range here is our choice.

name: paper # tables go to results/paper/
figs_dir: manuscript/figs
manuscript: manuscript/manuscript.tex # our replication report, for `make paper`

# Parameters for every figure that has a use for them.
defaults:
  level_db: {start: -30, stop: 10, num: 81}

# A parameter is a number, a list or a range. x runs along the axis, and whatever else
# varies makes the curves. Each is computed in closed form and by quadrature.
figures:
  - name: dopp_stat_stddev # Fig. 1
    y: doppler_spread
    x: beta_deg
    params:
      beta_deg: {start: 0, stop: 180, num: 181}
      kappa: [0, 1, 3, 10, 30, 100]
    legend: curves
    caption: Doppler spread against the direction of motion, for κ = {kappa}.

  - name: lcr_vmf_vs_beta # Fig. 2
    y: lcr
    x: level_db
    params:
      kappa: 10
      beta_deg: [0, 15, 30, 90]
    band: # the extremes lie at 0 and 90 degrees, so this covers every beta
      beta_deg: {start: 0, stop: 180, num: 13}
    legend: curves
    caption: Crossing rate by direction of motion at κ = {kappa}.

  - name: lcr_vmf_vs_kappa # Fig. 3
    y: lcr
    x: level_db
    params:
      kappa: [0, 3, 10, 30, 100]
      beta_deg: 0
    legend: curves
    caption: Crossing rate for κ = {kappa} at β = {beta_deg}.

  - name: afd_vmf_vs_kappa # Fig. 4
    y: afd
    x: level_db
    params:
      kappa: [0, 3, 10, 30, 100]
      beta_deg: 0
    legend: curves
    caption: Fade duration for κ = {kappa} at β = {beta_deg}.

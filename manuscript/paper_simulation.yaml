# yaml-language-server: $schema=../docs/study.schema.json
# The report's Fig. 5. It is a study of its own, so that `make` alone simulates nothing.

figs_dir: generated

figures:
  - name: simulated_lcr
    formats: [tex]
    caption: >-
      Counted crossings against the closed form, for κ = {kappa} at β = {beta_deg}.
      Each marker carries its 95 % interval as a bar.
    y: lcr
    x: level_db
    methods: [closed_form, simulation]
    params:
      level_db: {start: -25, stop: 5, num: 31}
      beta_deg: 30
    series: # with the markers that these values have in the other figures
      - {params: {kappa: 0}, marker: circle}
      - {params: {kappa: 10}, marker: diamond}
      - {params: {kappa: 100}, marker: triangle_left}

numbers:
  counted_rate: {figure: simulated_lcr, where: {kappa: 10, level_db: 0, method: simulation}}
  formula_rate: {figure: simulated_lcr, where: {kappa: 10, level_db: 0, method: closed_form}}

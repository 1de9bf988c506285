# The Doppler spectrum of one cluster, and its Fourier transform.
defaults:
  kappa: [0, 3, 10, 30]
  beta_deg: 60

figures:
  - name: spectrum
    y: doppler_pdf
    x: doppler_norm # f / f_m
    params:
      doppler_norm: {start: -1, stop: 1, num: 201}

  - name: correlation
    y: autocorrelation
    x: lag_norm # lag times f_m
    params:
      lag_norm: {start: 0, stop: 3, num: 301}

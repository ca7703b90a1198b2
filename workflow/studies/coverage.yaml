title: Coverage of 95% intervals
aims: To measure how often the intervals of `describe` and `fit` hold the truth.

experiments:
  medad:
    title: MedAD moments
    distributions: [norm, expon, {name: t, df: 3}, cauchy]
    sample_sizes: &sizes [25, 50, 100, 500]
    statistics: [median, phi2, psi3, psi4]
    intervals: true
  mad:
    title: MAD moments and L-moments
    distributions: [norm, expon]
    sample_sizes: *sizes
    statistics: [delta2, gamma3, gamma4, l2, tau3, tau4]
    intervals: true
  fits:
    title: Cauchy fits
    distributions: [cauchy]
    sample_sizes: *sizes
    fit: {family: cauchy, methods: [mle, medad, quantile, mgof]}
    intervals: true
  bootstrap:
    title: Plug-in against bootstrap standard errors
    distributions: [norm, expon, cauchy]
    sample_sizes: [50, 500]
    replications: 2000
    statistics: [psi3, psi4]
    estimators:
      bootstrap: {function: "bootstrap.py:ratios", estimates: [psi3, psi4], standard_errors: true}
    intervals: true

figures:
  coverage-medad: {kind: performance, experiment: medad, measures: [coverage], against: n}
  coverage-mad: {kind: performance, experiment: mad, measures: [coverage]}
  coverage-fits: {kind: performance, experiment: fits, measures: [coverage, se_ratio]}
  coverage-zip: {kind: zip, experiment: medad, statistics: [psi4]}

# How often does a 95% confidence interval hold the true value?
# docs/findings.md discusses the results, under "Coverage".
title: Coverage of 95% intervals
aims: To measure how often the intervals of `describe` and `fit` hold the truth.

# The critical values of the intervals were themselves simulated on t(3), Gumbel and lognormal(1)
# samples. The other distributions below therefore give an independent test.
experiments:
  medad:
    title: MedAD moments
    distributions:
      - norm
      - uniform
      - logistic
      - laplace
      - expon
      - {name: lognorm, s: 0.5}
      - {name: t, df: [5, 3]}
      - gumbel_r
      - cauchy
    sample_sizes: &sizes [25, 50, 100, 500]
    statistics: [median, phi2, psi3, psi4]
    intervals: true
  mad:
    title: MAD moments and L-moments
    distributions:
      - norm
      - uniform
      - logistic
      - laplace
      - expon
      - {name: lognorm, s: 0.5}
      - {name: t, df: 5}
      - gumbel_r
    sample_sizes: *sizes
    statistics: &with_mean [delta2, gamma3, gamma4, l2, tau3, tau4]
    intervals: true
  # These intervals need a variance. The lognormal(1) and t(3) have one, but t(2) does not.
  heavy:
    title: MAD moments and L-moments, where the variance is near its end or past it
    distributions: [{name: lognorm, s: 1}, {name: t, df: [3, 2]}]
    sample_sizes: *sizes
    statistics: *with_mean
    intervals: true
  robust:
    title: Statistics that need no mean
    distributions: [norm, expon, cauchy]
    sample_sizes: *sizes
    statistics: [psi4, bowley, octile, moors, l2_t2, tau3_t2, tau4_t2]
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
  coverage-mad: {kind: performance, experiment: mad, measures: [coverage], against: n}
  coverage-fits: {kind: performance, experiment: fits, measures: [coverage, se_ratio]}
  coverage-zip: {kind: zip, experiment: robust, statistics: [psi4], title: Intervals for ψ₄}

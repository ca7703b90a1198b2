# Do our simulations reproduce known results, and how do the paper's estimators of location and
# scale compare with the classical ones? delta2 is the mean absolute deviation from the median, and
# phi2 is the median absolute deviation.
# docs/findings.md discusses the results, under "Classic studies".
title: Classic studies of robust statistics
aims: >-
  To reproduce Tukey's example and published variances at the normal, and to set the MAD and MedAD
  moments beside the classical estimators on normal, one-wild, slash and Cauchy samples.

experiments:
  tukey:
    title: Tukey's example, in which each point may come from a normal three times as wide
    distributions: [norm]
    contamination:
      # Tukey's model needs a random number of outliers. A fixed `fraction` gives other results.
      probability: [0, 0.002, 0.01, 0.05, 0.1]
      distribution: {name: norm, scale: 3}
    sample_sizes: [2000]  # large, because Tukey's efficiencies are asymptotic
    statistics: [sd, delta2, phi2]
    baseline: sd
  normal:
    title: Small normal samples
    distributions: [norm]
    sample_sizes: [5, 10, 20]
    published: classics-normal.csv  # the report compares our results with this file's
    replications: 100000
    statistics: &estimators
      [mean, median, trimmed_mean_0.1, hodges_lehmann, huber, sd, delta2, phi2, iqr, sn, qn]
  one-wild:
    title: Normal samples of 20, with one point ten times as wide
    distributions: [norm]
    contamination: {count: 1, distribution: {name: norm, scale: 10}}
    sample_sizes: [20]
    replications: 100000
    statistics: *estimators
  no-mean:
    title: Slash and Cauchy samples of 20
    distributions: [slash, cauchy]
    sample_sizes: [20]
    replications: 100000
    # The mean, the standard deviation and delta2 are left out, because their variances are
    # infinite for these distributions.
    statistics: [median, trimmed_mean_0.1, hodges_lehmann, huber, phi2, iqr, sn, qn]

tables:
  tukey: {experiment: tukey, measures: [variance_efficiency]}
  normal: {experiment: normal, measures: [n_variance]}
  one-wild: {experiment: one-wild, measures: [n_variance]}
  no-mean: {experiment: no-mean, measures: [n_variance]}

figures:
  tukey: {experiment: tukey, measures: [variance_efficiency]}
  normal: {experiment: normal, measures: [n_variance]}
  one-wild: {experiment: one-wild, measures: [n_variance]}
  no-mean: {experiment: no-mean, measures: [n_variance]}

# Which statistic is best at detecting skewness, at detecting heavy tails, and at fitting a Cauchy?
# The ratios have different ranges, so they compete as tests, by their power minus their size.
# psi is a MedAD (median absolute deviation) ratio, gamma a MAD (mean absolute deviation) ratio and
# tau an L-moment ratio. A suffix such as _t1 trims that many values from each end of the sample.
# docs/findings.md discusses the results, under "Which moments to use".
title: Which moments to use, and when
aims: >-
  To set the MAD and MedAD moments beside the robust statistics already in use, on measures that
  do not depend on a statistic's scale.

experiments:
  skewness: &test
    title: Detecting right skew
    distributions:
      - {name: lognorm, s: 0.3}
      - {name: nct, df: [3, 2], nc: 1}
      - {name: nct, df: [1, 0.5], nc: 0.25}
    test:
      # Each distribution above is tested against the null in the same position of this list.
      null_distribution: [norm, {name: t, df: [3, 2, 1, 0.5]}]
      alternative: greater
    contamination: {fraction: [0, 0.05], value: 1000}
    sample_sizes: &sizes [25, 50, 100, 500]
    statistics: [psi3, gamma3, tau3, tau3_t1, tau3_t2, bowley, octile, medcouple]
  tails: &tails
    <<: *test
    title: Detecting heavier tails
    distributions: [{name: t, df: [3, 1.5]}, cauchy, {name: t, df: 0.5}]
    test:
      null_distribution: [norm, {name: t, df: [3, 2]}, cauchy]
      alternative: greater
    statistics: [psi4, gamma4, tau4, tau4_t1, tau4_t2, moors]
  # The best test depends on the outliers. The next two experiments therefore vary the outliers'
  # share, their distance, and whether they cluster on the right or scatter to both sides.
  skewness-outliers:
    <<: *test
    title: Detecting right skew among outliers
    distributions: [{name: nct, df: 3, nc: 1}, {name: nct, df: 1, nc: 0.25}]
    test: {null_distribution: {name: t, df: [3, 1]}, alternative: greater}
    contamination: &outliers
      - {fraction: [0.05, 0.15], value: [3, 1000]}
      - {fraction: [0.05, 0.15], distribution: {name: norm, scale: [3, 1000]}}
    sample_sizes: &whole_counts [20, 100, 500]  # 5% and 15% of these sizes are whole numbers
    replications: 5000
  tails-outliers:
    <<: *tails
    title: Detecting heavier tails among outliers
    distributions: [{name: t, df: 3}, cauchy]
    test: {null_distribution: [norm, {name: t, df: 2}], alternative: greater}
    contamination: *outliers
    sample_sizes: *whole_counts
    replications: 5000
  cauchy:
    title: Fitting the Cauchy
    distributions: [cauchy]
    contamination:
      - {fraction: 0, value: 0}
      - {fraction: [0.05, 0.2], value: [2, 1000]}
    sample_sizes: *sizes
    fit:
      family: cauchy
      methods: [mle, medad, quantile, lmoments_t1, lmoments_t2, lmoments_t3]
    baseline: mle

figures:
  rivals:
    kind: map
    title: The best statistic, and how near the MedAD and MAD moments come
    experiments: [skewness, tails, cauchy]
    highlight: [psi3, gamma3, psi4, gamma4, medad]
  rivals-outliers:
    kind: map
    title: The best test for each kind of outlier
    experiments: [skewness-outliers, tails-outliers]
    highlight: [psi3, gamma3, psi4, gamma4]
  skewness: {experiment: skewness, measures: [rejection, size], against: n}
  tails: {experiment: tails, measures: [rejection, size], against: n}
  cauchy: {experiment: cauchy, measures: mse, against: n}
  skewness-outliers: {experiment: skewness-outliers, measures: rejection, against: n}
  tails-outliers: {experiment: tails-outliers, measures: rejection, against: n}

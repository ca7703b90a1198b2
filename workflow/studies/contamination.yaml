# The paper says that its MedAD (median absolute deviation) estimator of the Cauchy's parameters is
# more robust than maximum likelihood, but it simulates no outliers. This study does.
# docs/findings.md discusses the results, under "Contamination".
title: Cauchy estimators under contamination
aims: >-
  To test the claim that MedAD resists outliers better than maximum likelihood, and to set its
  scale beside Rousseeuw and Croux's Sn and Qn.

experiments:
  contamination:
    title: Cauchy fits at n = 50, with outliers near 3 and near 50
    distributions: [cauchy]
    contamination:
      fraction: [0, 0.1, 0.2, 0.3, 0.4]
      distribution: {name: norm, loc: [3, 50], scale: 0.1}
    sample_sizes: [50]
    fit: &four {family: cauchy, methods: [mle, medad, quantile, mgof]}
    baseline: mle
  # Which estimator is better depends on where the outliers lie, so we try seven places.
  places:
    title: Cauchy fits at n = 50, by where the outliers lie
    distributions: [cauchy]
    contamination:
      fraction: [0.1, 0.2, 0.3]
      distribution: {name: norm, loc: [0, 1, 2, 3, 5, 10, 50], scale: 0.1}
    sample_sizes: [50]
    fit: *four
  spreads:
    title: Cauchy fits at n = 50, by how widely 20% outliers scatter
    distributions: [cauchy]
    contamination:
      fraction: 0.2
      distribution: &any_spread {name: norm, loc: [0, 1, 2, 3, 5, 10, 50], scale: [0.1, 3, 50]}
    sample_sizes: [50]
    fit: *four
  # The median absolute deviation (phi2), Sn and Qn have different population values. The relative
  # root mean squared error divides each statistic by its own population value, so that all three
  # are judged as estimators of the Cauchy's scale.
  scales:
    title: Three robust scales of Cauchy samples of 50
    distributions: [cauchy]
    contamination: {fraction: [0.1, 0.2, 0.3], distribution: *any_spread}
    sample_sizes: [50]
    statistics: &scales [phi2, sn, qn]
  clean-scales:
    title: The same scales without outliers
    distributions: [cauchy]
    sample_sizes: [50]
    statistics: *scales
    fit: {family: cauchy, methods: [mle]}
    baseline: mle

tables:
  scales: {experiment: scales, measures: [relative_bias, relative_rmse]}
  clean-scales: {experiment: clean-scales, measures: [relative_rmse, variance_efficiency]}

figures:
  contamination: {kind: performance, experiment: contamination, measures: [mse]}
  places: {kind: performance, experiment: places, measures: [mse], against: loc}
  spreads: {experiment: spreads, measures: [mse], against: contamination.loc}
  scales: {experiment: scales, measures: [relative_rmse], against: contamination.loc}

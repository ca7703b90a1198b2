# The paper fits only the Cauchy by MedAD (median absolute deviation) moments. Are they also useful
# for the Pareto and the Weibull?
# docs/findings.md discusses the results, under "Pareto and Weibull".
title: Fitting the Pareto and the Weibull
aims: To compare MedAD with the other methods, on clean data and with large outliers.

experiments:
  pareto: &design
    title: Pareto with shape 3, n = 100, outliers near 50
    distributions: [{name: pareto, b: 3}]
    contamination:
      fraction: [0, 0.02, 0.05, 0.1, 0.2]
      distribution: {name: norm, loc: 50, scale: 5}
    sample_sizes: [100]
    fit: {family: pareto, methods: &six [mle, medad, mad, lmoments, quantile, mgof]}
    baseline: mle
  weibull:
    <<: *design
    title: Weibull with shape 2, n = 100, outliers near 50
    distributions: [{name: weibull_min, c: 2}]
    fit: {family: weibull_min, methods: *six}

figures:
  pareto: {kind: performance, experiment: pareto, measures: [rmse]}
  weibull: {kind: performance, experiment: weibull, measures: [rmse]}

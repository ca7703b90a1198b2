# How well does each method estimate the shape of the generalised extreme value (GEV) distribution?
# docs/findings.md discusses the results, under "Estimating a shape".
title: Estimating the shape of the GEV
aims: >-
  To see how well each moment system estimates the GEV's ξ, which is scipy's −c, and its 0.99
  quantile, on clean data and with large outliers.
replications: 2000

experiments:
  shapes:
    title: GEV fits at n = 100, for ξ = −c from 0 to 1
    distributions: {name: genextreme, c: [0, -0.2, -0.4, -0.7, -1]}
    contamination: {fraction: [0, 0.05], distribution: {name: norm, loc: 1000, scale: 100}}
    sample_sizes: [100]
    fit:
      family: genextreme
      methods: [mle, medad, mad, lmoments, lmoments_t1, mgof]
      quantiles: [0.99]

# A few fitted quantiles are so large that they dominate the mean squared error, so the figure
# shows the median absolute error.
tables:
  shapes: {measures: [median_bias, median_abs_error, rmse]}
figures:
  shapes: {measures: median_abs_error, against: c}

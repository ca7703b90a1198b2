# The simulation study of Elamir's paper. docs/studies.md explains every key.
title: A Robust Moment System Based on Absolute Deviations and Quantile Slicing
aims: >-
  To regenerate the tables and figures of E. A. H. Elamir's paper on MAD and MedAD moments,
  and to check its claims.
audit: true # compare the results with what the paper prints
seed: 1
replications: 10000

experiments:
  t3: &ratios
    title: Shape ratios at t(3)
    distributions: [{name: t, df: 3}]
    sample_sizes: [500]
    statistics: [gamma3, gamma4, psi3, psi4, tau3, tau4, skewness, kurtosis]
  t2:
    <<: *ratios
    title: Shape ratios at t(2)
    distributions: [{name: t, df: 2}]
  normal:
    title: Skewness ratios at the normal distribution
    distributions: [norm]
    sample_sizes: [500]
    statistics: [tau3, psi3]
  cauchy:
    title: Four estimators of the Cauchy parameters
    distributions: [cauchy] # location 0 and scale 1: the paper does not say, and these match it
    sample_sizes: [25, 50, 100]
    fit: &four {family: cauchy, methods: [mle, medad, quantile, mgof]}
  outliers: # the paper says what happens here, but does not simulate it
    title: The four estimators with 10 of 50 points replaced
    distributions: [cauchy]
    contamination:
      fraction: 0.2
      distribution: {name: norm, loc: [0, 1, 2, 3, 5, 10, 50], scale: 0.1}
    sample_sizes: [50]
    fit: *four

tables:
  table1:
    title: Table 1. Population MAD and MedAD moments
    kind: population
    distributions: [uniform, norm, logistic, laplace, cauchy, expon, {name: pareto, b: 3}]
  table2:
    title: Table 2. Bias and MSE of four estimators of the Cauchy parameters
    kind: performance
    experiment: cauchy

figures:
  figure1: {kind: sampling, experiment: t3, title: Figure 1. Shape ratios with a finite variance}
  figure2: {kind: sampling, experiment: t2, title: Figure 2. Shape ratios with no variance}
  figure3: {kind: influence, experiment: normal, title: Figure 3. Influence of one added point}
  outliers: {kind: performance, experiment: outliers, measures: [mse]}

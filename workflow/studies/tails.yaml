# How heavy must the tails be before each ratio loses its precision? gamma is a MAD (mean absolute
# deviation) ratio, psi a MedAD (median absolute deviation) ratio and tau an L-moment ratio.
# docs/findings.md discusses the results, under "Tails".
title: Shape ratios as the tails get heavier
aims: To see where each system's ratios become unstable, from nearly normal to Cauchy.

experiments:
  tails:
    title: Shape ratios of Student's t, n = 500
    distributions: [{name: t, df: [30, 10, 5, 3, 2, 1.5, 1]}]
    sample_sizes: [500]
    statistics: [gamma3, psi3, tau3, skewness, gamma4, psi4, tau4, kurtosis]

figures:
  tails: {kind: performance, measures: [sd]}

# What share of distant outliers does it take to ruin each statistic?
# docs/findings.md discusses the results, under "Breakdown".
title: Breakdown under contamination
aims: To see at what contaminated fraction each statistic fails.

experiments:
  breakdown:
    title: Normal samples of 240, with outliers near 10,000
    distributions: [norm]
    contamination:
      # The fractions lie on both sides of 1/8, 1/6, 1/4 and 1/2, which are the breakdown points
      # that the paper gives for the MedAD (median absolute deviation) moments.
      fraction: [0, 0.02, 0.05, 0.1, 0.12, 0.13, 0.16, 0.175, 0.2, 0.24, 0.26, 0.3, 0.4, 0.49, 0.51, 0.55]
      distribution: {name: norm, loc: 10000, scale: 1000}
    sample_sizes: [240]
    replications: 1000
    statistics: [median, phi2, phi3, phi4, phi5, delta2, l2, sd]

tables:
  breakdown: {kind: performance, measures: [median_abs_error]}

figures:
  breakdown: {kind: breakdown}

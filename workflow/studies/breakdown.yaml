title: Breakdown under contamination
aims: To see at what contaminated fraction each statistic fails.

experiments:
  breakdown:
    title: Normal samples of 240, with outliers near 10,000
    distributions: [norm]
    contamination:
      fraction: [0, 0.02, 0.05, 0.1, 0.12, 0.13, 0.16, 0.175, 0.2, 0.24, 0.26, 0.3, 0.4, 0.49, 0.51, 0.55]
      distribution: {name: norm, loc: 10000, scale: 1000}
    sample_sizes: [240]
    replications: 1000
    statistics: [median, phi2, phi3, phi4, phi5, delta2, l2, sd]

tables:
  breakdown: {kind: performance, measures: [median_abs_error]}

figures:
  breakdown: {kind: breakdown}

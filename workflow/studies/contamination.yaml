title: Cauchy estimators under contamination
aims: To test the claim that MedAD resists outliers better than maximum likelihood.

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
  places:
    title: Cauchy fits at n = 50, by where the outliers lie
    distributions: [cauchy]
    contamination:
      fraction: [0.1, 0.2, 0.3]
      distribution: {name: norm, loc: [0, 1, 2, 3, 5, 10, 50], scale: 0.1}
    sample_sizes: [50]
    fit: *four

figures:
  contamination: {kind: performance, experiment: contamination, measures: [mse]}
  places: {kind: performance, experiment: places, measures: [mse], against: loc}

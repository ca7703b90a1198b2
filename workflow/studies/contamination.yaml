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
    fit: {family: cauchy, methods: [mle, medad, quantile, mgof]}
    baseline: mle

figures:
  contamination: {kind: performance, measures: [mse]}

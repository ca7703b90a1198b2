# The smallest example of a plug-in: the function in midmean.py competes with the median.
# docs/findings.md discusses the results, under "Your own estimator".
title: A trimmed mean against the median
aims: To show how a function of your own joins a study.

experiments:
  own-estimator:
    title: Location of Student's t, n = 50
    distributions: [{name: t, df: [1, 2, 3, 5, 10]}]
    sample_sizes: [50]
    statistics: [median]
    estimators:
      # `estimates` says that the function's true value is the population median.
      midmean: {function: "midmean.py:midmean", estimates: median}
    baseline: median

figures:
  own-estimator: {kind: performance, measures: [rmse, efficiency]}

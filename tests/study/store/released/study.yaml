# Commit 1034435 wrote results/ and state/ (its .madmoments, less the files that hold paths).
replications: 100
experiments:
  e:
    distributions: [cauchy, {sampler: "mine.py:humps", truth: {median: 0}}]
    sample_sizes: [15]
    statistics: [median, psi3]
    fit: {family: cauchy, methods: [mle, medad]}
    estimators:
      jittered: {function: "mine.py:jittered", estimates: median}

# Table 2 at 400 times the paper's length, which the printed cells are judged against.
# To regenerate the two tables beside this file, in a few minutes and with 1 GB of disk:
#   madmoments run study.yaml --out FOLDER && cp FOLDER/results/{whole,start}.csv .
title: The long run of Table 2
seed: 0 # not the default, so that it is independent of the paper's run

experiments:
  whole: &table2
    distributions: [cauchy]
    sample_sizes: [25, 50, 100]
    fit: {family: cauchy, methods: [mle, medad, quantile, mgof]}
    replications: 4000000
  start: # its first samples, on which a test sees whether the estimators have changed since
    <<: *table2
    replications: 1000

"""Statistics of samples and of distributions: arrays go in and numbers come out.

`inputs` turns a user's data into a `SortedBatch`, and `statistics/` defines every statistic on such
a batch. `sample`, `describe` and `robustness` hold the public functions for samples. `intervals/`
gives standard errors, and `population/` gives the values for distributions. Fits and studies build
on this package, which knows nothing of them.
"""

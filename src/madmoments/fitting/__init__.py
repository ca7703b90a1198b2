"""Estimate the parameters of a family of distributions, and say how far to trust the estimates.

This package works on arrays in memory. It builds on `madmoments.moments`, whose sample and
population moments several of the methods match. Its parts, in the order of use, are:

- `fit` is the entry point. It reads the user's arguments and the data (`fitted_data`).
- `families` defines the distributions that can be fitted, one file for each.
- `estimators` holds the methods, which turn sorted samples into estimates.
- `result` defines `Fit`, which holds the estimates and answers further questions on request.
  `fitted_model` computes those answers, and `printed_form` writes what a `Fit` prints.
- `intervals` gives `Fit` its standard errors and confidence intervals.
- `checks` gives `Fit` its measures of goodness of fit, its test and its warnings.
- `compare` fits several families to one sample and ranks them. `leading_families` decides whether
  that ranking has a winner.

Many samples are fitted at once. A `SortedBatch` has one row for each sample, whereas an array of
estimates has one row for each parameter and one column for each sample.
"""

"""Standard errors and confidence intervals for a fit's parameters and quantiles.

`Fit` and the simulation studies call `uncertainty.fit_intervals`, which chooses among three ways:

- `pivots`, if the estimates amount to a location and a scale;
- `profile_likelihood`, if a shape is estimated too, by maximum likelihood;
- `inverted_bootstrap`, if a shape is estimated by another method, or the profile fails.

`simulation` draws and caches the seeded samples on which the first and the last rely. All three
assume independent data from the fitted family.
"""

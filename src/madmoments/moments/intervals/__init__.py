"""Standard errors and confidence intervals for statistics of samples.

A statistic states its influence function as a sum of `influence_terms`. `sample_influence`
estimates those terms from a sample. `standard_errors` turns the estimates into intervals, which the
simulated constants in `calibration` correct for small samples. `diagnostics` tests whether a sample
meets the assumptions of an interval. `order_statistics` gives the limits for a quantile.
"""

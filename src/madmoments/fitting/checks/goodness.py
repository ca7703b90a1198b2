"""Measures of how well a fitted distribution describes a sample, for `Fit.goodness_of_fit`.

Let x₁ ≤ … ≤ xₙ be the sample, f and F the fitted density and distribution function, k the number
of estimated parameters, and pᵢ = (i − ½)/n. The measures are:

    loglik  the log-likelihood                ℓ = Σ log f(xᵢ)
    aic     Akaike's information criterion    2k − 2ℓ
    ks      the Kolmogorov–Smirnov distance   max |F(xᵢ) − pᵢ| + 1/(2n)
    ad      the Anderson–Darling distance     −n − 2 Σ [pᵢ log F(xᵢ) + (1 − pᵢ) log(1 − F(xᵢ))]
    cvm     the Cramér–von Mises distance     Σ (F(xᵢ) − pᵢ)² + 1/(12n)
"""

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators.objectives import anderson_darling, cramer_von_mises
from madmoments.fitting.families.base.family import Family
from madmoments.moments.sorted_batch import SortedBatch

GOODNESS_MEASURES = ("loglik", "aic", "ks", "ad", "cvm")


def sorted_data(batch: SortedBatch) -> Floats:
    """Return the batch's values as the user gave them, with each row's offset added back."""
    return batch.rows + np.reshape(batch.offset, (-1, 1))


@np.errstate(all="ignore")
def measure_goodness(family: Family, batch: SortedBatch, estimates: Floats) -> Floats:
    """Return a row for each of `GOODNESS_MEASURES` and a column for each sample."""
    x = sorted_data(batch)
    n = batch.n
    loglik = family.logpdf(x, estimates).sum(axis=1)
    aic = 2 * len(estimates) - 2 * loglik
    log_cdf, log_sf = family.logcdf_logsf(x, estimates)
    gaps = np.exp(log_cdf) - (np.arange(n) + 0.5) / n
    ks = np.abs(gaps).max(axis=1) + 0.5 / n
    ad = anderson_darling(log_cdf, log_sf)
    cvm = cramer_von_mises(log_cdf)
    has_no_fit = np.isnan(estimates).any(axis=0)
    return np.where(has_no_fit, np.nan, [loglik, aic, ks, ad, cvm])

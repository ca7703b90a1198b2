"""How far a fitted distribution lies from its sample."""

import numpy as np

from madmoments.fitting.family import Family
from madmoments.fitting.log_family import LogFamily
from madmoments.fitting.objectives import OBJECTIVES
from madmoments.moments.sorted import Floats, Sorted

MEASURES = ("loglik", "aic", "ks", "ad", "cvm")


def goodness(family: Family, batch: Sorted, values: Floats) -> Floats:
    """A row for each of `MEASURES`. There are no p-values: the parameters came from these data."""
    n = batch.n
    with np.errstate(all="ignore"):
        loc, scale = family.from_parameters(*values)
        linear = family.linear(batch)
        z = (linear.rows - (loc - linear.offset)[:, None]) / scale[:, None]
        log_jacobian = n * np.log(scale)
        if isinstance(family, LogFamily):
            log_jacobian += linear.rows.sum(axis=1)
            # A threshold estimated by the minimum must not miss it by a rounding error.
            z[np.abs(z) < 1e-15 * ((1 + np.abs(loc)) / scale)[:, None]] = 0
        loglik = family.log_density(z).sum(axis=1) - log_jacobian
        gap = np.exp(family.log_tails(z)[0]) - (np.arange(n) + 0.5) / n
        ad = 2 * OBJECTIVES["mgof"].total(family, z) - n
    ks, cvm = np.abs(gap).max(axis=1) + 0.5 / n, (gap**2).sum(axis=1) + 1 / (12 * n)
    return np.where(np.isfinite(scale), [loglik, 4 - 2 * loglik, ks, ad, cvm], np.nan)

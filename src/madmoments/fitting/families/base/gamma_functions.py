"""The gamma distribution's log density and log tails, for the gamma and Pearson III families.

The textbook formulas lose their digits at large shapes and far into the upper tail, and the
optimisers visit both. G denotes a gamma variable with shape a and scale 1.
"""

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.families.base.standard_form import Pair

_SERIES_BELOW = 5e-3  # for a smaller |u|, log(1 + u) − u comes from its Taylor series
_STIRLING_ABOVE = 25  # for a larger shape, log Γ(a) comes from Stirling's series
_LOG_UNDERFLOW = -690  # the log of about 1e-300, near the least positive float


def log_gamma_density(a: Floats, u: Floats, log1p_u: Floats) -> Floats:
    """Return the log density of the standardised variable (G − a)/√a, where G = a(1 + u).

    It is a·(log(1 + u) − u) − log(1 + u) − c, where c = log Γ(a) + a − (a − ½)·log a. Written so,
    it has no large terms that cancel as a grows. The caller gives log(1 + u) as `log1p_u`, since
    near u = −1 the caller may know it more accurately than it knows u.
    """
    from scipy.special import gammaln

    series = u * u * (-1 / 2 + u * (1 / 3 + u * (-1 / 4 + u * (1 / 5 + u * (-1 / 6 + u / 7)))))
    log1p_u_less_u = np.where(np.abs(u) < _SERIES_BELOW, series, log1p_u - u)
    b = 1 / a
    stirling = b * (1 / 12 - b**2 * (1 / 360 - b**2 * (1 / 1260 - b**2 / 1680)))
    c = np.where(
        a > _STIRLING_ABOVE,
        stirling + np.log(2 * np.pi) / 2,
        gammaln(a) + a - (a - 0.5) * np.log(a),
    )
    is_in_support = (log1p_u > -np.inf) & (u < np.inf)
    return np.where(is_in_support, a * log1p_u_less_u - log1p_u - c, -np.inf)


def log_gamma_tails(a: Floats, x: Floats) -> Pair:
    """Return log P(G ≤ x) and log P(G > x).

    The upper tail is computed separately only where subtracting from 1 would lose digits. Where it
    would underflow, its logarithm comes from the start of Legendre's continued fraction.
    """
    from scipy.special import gammainc, gammaincc, gammaln

    cdf = gammainc(a, x)
    sf = 1 - cdf
    is_far = cdf > 0.99
    far_a = np.broadcast_to(a, is_far.shape)[is_far]
    far_x = np.broadcast_to(x, is_far.shape)[is_far]
    sf[is_far] = gammaincc(far_a, far_x)
    log_sf = np.log(sf)
    underflows = (log_sf < _LOG_UNDERFLOW) & (x < np.inf)
    if underflows.any():
        fraction = x + 1 - a + (a - 1) / (x + 3 - a + 2 * (a - 2) / (x + 5 - a))
        log_sf = np.where(underflows, a * np.log(x) - x - gammaln(a) - np.log(fraction), log_sf)
    return np.log(cdf), log_sf

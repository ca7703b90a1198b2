"""Population moments of the four systems."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from madmoments.distributions.standardised import StandardisedDistribution
from madmoments.moments.statistics.base import Statistic
from madmoments.moments.statistics.table import find_statistic, of_orders


def mad_moment(dist: Any, order: ArrayLike | None = None, *, standardize: bool = True) -> Any:
    """Population MAD moments Δ_r, or from order 3 the ratios Γ_r; inf or NaN without a mean.

    References
    ----------
    Elamir, A Robust Moment System Based on Absolute Deviations and Quantile Slicing, §2.

    Examples
    --------
    >>> from scipy import stats
    >>> mad_moment(stats.expon()).round(4).tolist()
    [0.6931, 0.6931, 0.4427, -0.8366]
    >>> mad_moment(stats.cauchy()).tolist()
    [0.0, inf, nan, nan]
    """
    return _moments(("delta", "gamma"), dist, order, standardize)


def medad_moment(dist: Any, order: ArrayLike | None = None, *, standardize: bool = True) -> Any:
    """Population MedAD moments Φ_r, or from order 3 the ratios Ψ_r. They always exist.

    References
    ----------
    Elamir, A Robust Moment System Based on Absolute Deviations and Quantile Slicing, §4.

    Examples
    --------
    >>> from scipy import stats
    >>> medad_moment(stats.cauchy(scale=2), [2, 4]).round(4).tolist()
    [2.0, -3.1962]
    """
    return _moments(("phi", "psi"), dist, order, standardize)


def statistic(dist: Any, name: str) -> float:
    """The population value of a named statistic of any system; inf or NaN where there is none.

    References
    ----------
    docs/theory.md defines each statistic, and says where it exists.

    Examples
    --------
    >>> from scipy import stats
    >>> round(statistic(stats.expon(), "tau3"), 6), statistic(stats.t(3), "kurtosis")
    (0.333333, inf)
    """
    return value_on_data_scale(StandardisedDistribution(dist), find_statistic(name))


def _moments(stems: tuple[str, str], dist: Any, order: ArrayLike | None, standardize: bool) -> Any:
    law = StandardisedDistribution(dist)
    values = np.array(
        [value_on_data_scale(law, each) for each in of_orders(stems, order, standardize)]
    )
    return values[0] if order is not None and np.ndim(order) == 0 else values


def value_on_data_scale(law: StandardisedDistribution, statistic: Statistic) -> float:
    """On the scale of the data."""
    result = statistic.population_value(law)
    if statistic.order != 2 and abs(result) < 1e-10:  # symmetry, to the quadrature's accuracy
        result = 0.0
    if statistic.is_ratio:
        return result
    return result * law.unit + (law.median if statistic.order == 1 else 0)

"""Population moments of the four systems."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from madmoments.moments.inputs import as_orders
from madmoments.moments.law import Law
from madmoments.moments.slices import edges, slices, weight
from madmoments.moments.statistics import Statistic, System, parse


def mad_moment(dist: Any, order: ArrayLike | None = None, *, standardize: bool = True) -> Any:
    """Population MAD moments Δ_r, or from order 3 the ratios Γ_r; inf or NaN without a mean.

    >>> from scipy import stats
    >>> mad_moment(stats.expon()).round(4).tolist()
    [0.6931, 0.6931, 0.4427, -0.8366]
    >>> mad_moment(stats.cauchy()).tolist()
    [0.0, inf, nan, nan]
    """
    return _moments("mad", dist, order, standardize)


def medad_moment(dist: Any, order: ArrayLike | None = None, *, standardize: bool = True) -> Any:
    """Population MedAD moments Φ_r, or from order 3 the ratios Ψ_r. They always exist.

    >>> from scipy import stats
    >>> medad_moment(stats.cauchy(scale=2), [2, 4]).round(4).tolist()
    [2.0, -3.1962]
    """
    return _moments("medad", dist, order, standardize)


def statistic(dist: Any, name: str) -> float:
    """The population value of a named statistic of any system; inf or NaN where there is none.

    >>> from scipy import stats
    >>> round(statistic(stats.expon(), "tau3"), 6), statistic(stats.t(3), "kurtosis")
    (0.333333, inf)
    """
    return value(Law(dist), parse(name))


def _moments(system: System, dist: Any, order: ArrayLike | None, standardize: bool) -> Any:
    law = Law(dist)
    statistics = [Statistic(system, r, standardize and r > 2) for r in as_orders(order)]
    values = np.array([value(law, each) for each in statistics])
    return values[0] if order is not None and np.ndim(order) == 0 else values


def value(law: Law, statistic: Statistic) -> float:
    system, order, is_ratio = statistic
    result = moment(law, system, order)
    if is_ratio:
        scale = moment(law, system, 2)
        if not np.isfinite(scale):
            return np.nan
        ratio = result / scale ** (order if system == "classical" else 1)
        return 0.0 if abs(ratio) < 1e-10 else ratio  # symmetry, to the quadrature's accuracy
    if order != 2 and abs(result) < 1e-10:
        result = 0.0
    return result * law.unit + (law.median if order == 1 else 0)


def moment(law: Law, system: System, order: int) -> float:
    """A moment of the standardised Z. The classical ones are mean, SD and central moments."""
    if order == 1:
        return 0.0 if system in ("mad", "medad") else law.expect(lambda z, _: z, 1)
    if system == "medad":
        return sum(
            piece.sign
            * (abs(law.quantile(piece.middle)) if piece.side else reach(law, 0.5 / piece.parts))
            for piece in slices(order)
        )
    if system == "classical":
        mean = moment(law, system, 1)
        if not np.isfinite(mean):
            return np.inf if order == 2 else np.nan
        central = law.expect(lambda z, _: (z - mean) ** order, order)
        return central**0.5 if order == 2 else central
    return law.expect(lambda z, u: z * weight(system, order, u), 1, edges(system, order))


def reach(law: Law, mass: float) -> float:
    """The y for which median ± y holds the given mass."""
    beyond = 1.01 * np.abs(law.quantile(0.5 + np.array([-mass, mass]) / 2)).max()
    return brentq(lambda y: law.cdf(y) - law.cdf(-y) - mass, 0, beyond, xtol=1e-300, rtol=1e-15)

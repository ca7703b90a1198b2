"""The kind of family in which the logarithm of the data has a location and a scale.

For the Weibull, Pareto, lognormal and log-logistic, log(X − loc) = log(scale) + spread·Z, where Z
has one known distribution and the *spread* is a function of scipy's shape. So log(X − loc) has the
location μ = log(scale) and the scale σ = spread, and the shape is found as easily as any scale.

μ and σ are the *coordinates*, in which the estimators work. Methods that receive coordinates keep
the base class's argument names: there `loc` is μ and `scale` is σ, not scipy's parameters.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators.matching import MomentSystem
from madmoments.fitting.families.base.fixed_shape import FixedShapeFamily
from madmoments.fitting.families.base.standard_form import Pair, StandardForm
from madmoments.moments.sorted_batch import SortedBatch

# The range of spreads in which moments are matched.
_LEAST_SPREAD = 1e-18
_LARGEST_SPREAD = 1e3
_TOLERANCE = 1e-15  # of the log of the spread, and of the equation that it solves


class LogFamily(FixedShapeFamily):
    """X = loc + scale·exp(spread·Z), where `loc` is fixed.

    This is a `FixedShapeFamily` because Z has no shape, although scipy's shape of X is estimated.

    A subclass gives `shape_names`, `power_moments` and the formulas of Z: `log_density`,
    `log_tails`, `quantile` and `upper_quantile`. scipy's cannot serve, because they describe X.
    """

    fixed_by_default = {"loc": 0.0}
    # Methods that need a mean search up to this spread. Beyond it the mean is infinite or huge.
    largest_spread_with_mean: ClassVar[float] = 100.0

    @abstractmethod
    def power_moments(self, spread: Floats) -> dict[str, Floats]:
        """Return three moments of exp(spread·Z), under the keys "mean", "l2" and "delta2".

        "l2" is the second L-moment, and "delta2" is the mean absolute deviation about the median.
        """

    # Parameters and coordinates

    def spread_of(self, shape: Floats) -> Floats:
        """Turn scipy's shape into the spread, or the spread into the shape.

        The function must be either the reciprocal or the identity, so it is its own inverse.
        """
        return 1 / shape

    @property
    def _holds_location(self) -> bool:
        """`loc` is fixed, but the location among the coordinates is log(scale), which is free."""
        return False

    @property
    def lower_edge(self) -> float:
        """The least value of (X − loc)/scale: 1 for the Pareto, and 0 if Z has no lower end."""
        return float(np.exp(self._least_z))

    def to_parameters(self, loc: Floats, scale: Floats, *shape_coordinate: Floats) -> Pair:
        """Turn μ and σ into scipy's shape and scale."""
        mu, sigma = loc, scale
        return self.spread_of(sigma), np.exp(mu)

    def from_parameters(self, *values: Floats) -> Pair:
        shape, scale = values
        return np.log(scale), self.spread_of(shape)

    def to_location_scale_axis(self, batch: SortedBatch) -> SortedBatch:
        return SortedBatch(np.log(self.excess_over_loc(batch)))

    def _standardise(self, x: Floats, values: Floats) -> tuple[StandardForm, Floats, Floats]:
        shape, scale = np.asarray(values, dtype=float)[..., None]
        spread = self.spread_of(shape)
        ratio = np.maximum((x - self.fixed["loc"]) / scale, 0)
        log_ratio = np.log(ratio)
        log_jacobian = np.where(ratio > 0, -log_ratio - np.log(spread * scale), 0)
        return self, log_ratio / spread, log_jacobian

    def _unstandardise(self, find_z: Callable[[StandardForm], Floats], values: Floats) -> Floats:
        shape, scale = np.asarray(values, dtype=float)[..., None]
        return self.fixed["loc"] + scale * np.exp(self.spread_of(shape) * find_z(self))

    def _rounding_magnitude(self, loc: Floats, scale: Floats) -> Floats:
        """Add 1, because a relative error in x is an absolute error in log x."""
        return np.abs(loc) + scale + 1

    # Intervals

    def has_pivotal_errors(self, moments: MomentSystem | None) -> bool:
        """Say yes, unless the method matches moments: those are of X and not of its logarithm."""
        return moments is None

    def standard_errors_from_pivots(self, values: Floats, loc_sd: Floats, scale_sd: Floats) -> Pair:
        """Apply the delta method to the shape, which is σ or 1/σ, and to the scale, exp(μ).

        `loc_sd` is the standard deviation of μ̂/σ, and `scale_sd` is that of σ̂/σ.
        """
        shape, scale = values
        return shape * scale_sd, scale * self.spread_of(shape) * loc_sd

    # Matching moments

    def why_not(self, method: str, moments: MomentSystem | None) -> str:
        """Give no reason to refuse any method: all moments exist if the spread is small enough."""
        return ""

    def match_moments(self, moments: MomentSystem, observed: Mapping[int, Floats]) -> Pair:
        """Match the first two moments of X − loc.

        These are a centre and a dispersion, such as the first two L-moments, and not E[X], E[X²].
        The second divided by the first depends on the spread alone, and rises with it. Once that
        equation is solved, the first moment gives the scale.
        """
        centre = observed[1] - self.fixed["loc"]
        ratio = observed[2] / centre
        if moments.required_moment:  # it is 0 for MedAD moments, which are medians and always exist
            spread, standard_centre = self._match_averages(moments, ratio)
        else:
            spread, standard_centre = self._match_medians(ratio)
        return np.log(centre / standard_centre), np.where(ratio == 0, 0, spread)

    def _match_medians(self, ratio: Floats) -> Pair:
        """Return the spread that has this MedAD ratio, and the median of exp(spread·Z).

        The ratio is MedAD/M, where M is the median of X − loc and MedAD is the median absolute
        deviation about M. So half of the probability must lie between M(1 − ratio) and
        M(1 + ratio).
        """
        median_z = self.quantile(0.5)

        def log_mismatch(spread: Floats, ratio: Floats) -> Floats:
            """Return log(½ ÷ the probability between those two ends)."""
            ends = median_z + np.log1p([-ratio, ratio]) / spread
            cdf_low, cdf_high = np.exp(self.log_tails(ends)[0])
            return -np.log(2 * (cdf_high - cdf_low))

        spread = _solve_for_spread(log_mismatch, ratio, _LARGEST_SPREAD)
        return spread, np.exp(spread * median_z)

    def _match_averages(self, moments: MomentSystem, ratio: Floats) -> Pair:
        """Return the spread that has this ratio, and the first moment of exp(spread·Z).

        This serves the systems whose moments are integrals: MAD (mean absolute deviation) moments
        and L-moments.
        """

        def log_mismatch(spread: Floats, ratio: Floats) -> Floats:
            """Return log(the ratio at this spread ÷ the observed ratio)."""
            first, second = self._first_two_moments(moments, spread)
            # At a tiny spread, rounding can make the second moment zero or negative. The floor
            # keeps the logarithm finite.
            mismatch = np.log(np.maximum(second / first / ratio, _LEAST_SPREAD))
            # If a moment diverges, the spread is too large, and any positive value says so.
            return np.where(mismatch < np.inf, mismatch, 1)

        largest = self.largest_spread_with_mean if moments.needs_mean else _LARGEST_SPREAD
        spread = _solve_for_spread(log_mismatch, ratio, largest)
        # The search may have stopped where the moments cease to exist, and not at a solution.
        first, second = self._first_two_moments(moments, spread)
        is_solution = np.isclose(second / first, ratio, rtol=1e-6)
        # A ratio that has reached its limit, up to rounding, is matched by any large spread.
        is_unique = log_mismatch(0.99 * spread, ratio) < -1e-12
        return np.where(is_solution & is_unique, spread, np.nan), first

    def _first_two_moments(self, moments: MomentSystem, spread: Floats) -> Pair:
        """Return the moments of orders 1 and 2 of exp(spread·Z)."""
        first_name, second_name = moments.names[:2]
        median_z = self.quantile(0.5)
        median = np.exp(spread * median_z)
        if moments.needs_mean:
            closed_forms = self.power_moments(spread) | {"median": median}
            return closed_forms[first_name], closed_forms[second_name]

        # Trimmed L-moments have no closed form here. They are integrated in units of the median.
        def deviation(mass: Floats, side: int) -> Floats:
            """Return quantile/median − 1, with `mass` in the lower (−1) or upper (+1) tail."""
            z = self.quantile(mass) if side < 0 else self.upper_quantile(mass)
            return np.expm1(spread[:, None] * (z - median_z))

        first = median * (1 + moments.population(first_name, deviation))
        second = median * moments.population(second_name, deviation)
        return first, second


def _solve_for_spread(
    log_mismatch: Callable[[Floats, Floats], Floats], ratio: Floats, largest: float
) -> Floats:
    """Return for each ratio the spread at which log_mismatch(spread, ratio) is zero, or NaN.

    The search is in the logarithm of the spread, whose range covers many orders of magnitude.
    `log_mismatch` is positive if the spread is too large. It is a logarithm too, which makes it
    nearly linear in log(spread) and the search short.
    """
    from scipy.optimize.elementwise import find_root

    # A small spread gives a ratio of about the spread times the dispersion of Z, such as its
    # second L-moment. That dispersion is of the order of 1, so the root lies well above `least`.
    least = np.maximum(np.minimum(ratio, 1) / 8, _LEAST_SPREAD)
    root = find_root(
        lambda log_spread, ratio: log_mismatch(np.exp(log_spread), ratio),
        (np.log(least), np.log(largest)),
        args=(ratio,),
        tolerances={"xatol": _TOLERANCE, "fatol": _TOLERANCE},
    )
    # The largest spread is a limit that the ratio may reach by rounding, and is no solution.
    is_inside = root.x < np.log(largest) - 2 * _TOLERANCE
    return np.where(root.success & is_inside, np.exp(root.x), np.nan)

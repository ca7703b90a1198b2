"""Mixtures of continuous distributions, such as Tukey's contaminated normal.

`scipy.stats.Mixture` takes only scipy's newer kind of distribution. Its quantiles also come from F
alone, which rounds to a constant between components that lie far apart. Here the components' tails
are compared as logarithms, and a quantile inside a true gap is the gap's midpoint.
"""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from madmoments.arrays import Flags, Floats
from madmoments.distributions.protocols import FrozenDistribution
from madmoments.errors import InputError

# Takes points, and returns log P(X ≤ x) and log P(X > x) with a last axis for the components.
LogTails = Callable[[Floats], tuple[Floats, Floats]]

_WEIGHT_TOLERANCE = 1e-9  # how far the sum of the weights may be from 1
_LEVEL_ROUNDING = 1e-15  # a level this close, relatively, to a sum of weights is that sum
_NUDGE = 1e-9  # a relative change of weights that moves no continuous statistic noticeably
_FLOAT_BITS = 64


def mixture(components: Sequence[FrozenDistribution], weights: Sequence[float]) -> "Mixture":
    """Return the distribution that draws from each component with the probability of its weight."""
    if len(weights) != len(components):
        raise InputError(
            f"the mixture has {len(components)} components but {len(weights)} weights; "
            "give one weight for each component"
        )
    if not all(weight >= 0 for weight in weights):
        raise InputError("a mixture's weights are probabilities; make each 0 or more")
    if not abs(sum(weights) - 1) <= _WEIGHT_TOLERANCE:
        raise InputError(f"the mixture's weights sum to {sum(weights):.10g}; make them sum to 1")

    kept: list[FrozenDistribution] = []
    kept_weights: list[float] = []
    for component, weight in zip(components, weights, strict=True):
        if not hasattr(component, "logpdf"):
            raise InputError("a mixture's components must be continuous; replace the discrete one")
        if weight == 0:
            continue  # its tails must not decide which moments exist
        if isinstance(component, Mixture):
            kept.extend(component.components)
            kept_weights.extend(weight * component.weights)
        else:
            kept.append(component)
            kept_weights.append(weight)
    return Mixture(kept, np.array(kept_weights) / sum(kept_weights))


class Mixture:
    """A mixture with the methods of a frozen scipy distribution. `mixture` checks and makes it."""

    def __init__(self, components: Sequence[FrozenDistribution], weights: Floats) -> None:
        self.components = tuple(components)
        self.weights = weights

    def _each(self, method: str, *arguments: ArrayLike) -> Floats:
        """Call a method of every component, and stack the results along a last axis."""
        with warnings.catch_warnings(action="ignore"):  # scipy warns of overflow far in a tail
            results = [getattr(component, method)(*arguments) for component in self.components]
        return np.stack(results, axis=-1)

    def pdf(self, x: ArrayLike, /) -> Floats:
        return self._each("pdf", x) @ self.weights

    def logpdf(self, x: ArrayLike, /) -> Floats:
        terms = self._each("logpdf", x) + np.log(self.weights)
        return np.asarray(np.logaddexp.reduce(terms, axis=-1))[()]

    def cdf(self, x: ArrayLike, /) -> Floats:
        return np.minimum(self._each("cdf", x) @ self.weights, 1)

    def sf(self, x: ArrayLike, /) -> Floats:
        return np.minimum(self._each("sf", x) @ self.weights, 1)

    def ppf(self, level: ArrayLike, /) -> Floats:
        return self._quantile(level, self._log_tails, self._each("ppf", level))

    def isf(self, mass: ArrayLike, /) -> Floats:
        """Return minus the quantile of −X."""
        bounds = -self._each("isf", mass)
        return -self._quantile(mass, lambda x: self._log_tails(-x)[::-1], bounds)

    def median(self) -> Floats:
        return self.ppf(0.5)

    def mean(self) -> Floats:
        return self._each("mean") @ self.weights

    def support(self) -> tuple[Floats, Floats]:
        lows, highs = self._each("support")
        return lows.min(), highs.max()

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: np.random.Generator | int | None = None,
    ) -> Floats:
        """Choose a component for each value independently, and then draw the value from it."""
        random = np.random.default_rng(random_state)
        uniform = np.asarray(random.random(size))
        chosen = np.searchsorted(np.cumsum(self.weights)[:-1], uniform, side="right")
        values = np.empty(uniform.shape)
        for position, component in enumerate(self.components):
            is_chosen = chosen == position
            values[is_chosen] = component.rvs(size=int(is_chosen.sum()), random_state=random)
        return values[()]

    def nudged_across_gaps(self) -> Iterator[tuple["Mixture", "Mixture"]]:
        """For each gap in the support, yield copies with a trace more weight below it and above."""
        lows, highs = self._each("support")
        for edge in np.unique(highs[highs < lows.max()]):
            is_below = highs <= edge
            if lows[~is_below].min() > edge:
                below = self.weights * np.where(is_below, 1 + _NUDGE, 1)
                above = self.weights * np.where(is_below, 1, 1 + _NUDGE)
                yield (
                    Mixture(self.components, below / below.sum()),
                    Mixture(self.components, above / above.sum()),
                )

    def half_width_of_mass(self, centre: float, mass: float) -> float:
        """Return the y for which P(|X − centre| ≤ y) equals `mass`."""

        def log_tails_of_distance(y: Floats) -> tuple[Floats, Floats]:
            below_start, above_start = self._log_tails(centre - y)
            below_end, above_end = self._log_tails(centre + y)
            # The mass within is a difference of two tails. The smaller pair keeps more digits.
            larger = np.minimum(below_end, above_start)
            smaller = np.where(below_end < above_start, below_start, above_end)
            within = larger + np.log(-np.expm1(smaller - larger))
            return np.where(smaller < larger, within, -np.inf), np.logaddexp(below_start, above_end)

        farthest = np.abs(self._each("ppf", [(1 - mass) / 2, (1 + mass) / 2]) - centre).max()
        return float(self._quantile(mass, log_tails_of_distance, np.array([0, farthest])))

    def _log_tails(self, x: Floats) -> tuple[Floats, Floats]:
        return self._each("logcdf", x), self._each("logsf", x)

    @np.errstate(all="ignore")
    def _quantile(self, level: ArrayLike, log_tails: LogTails, bounds: Floats) -> Floats:
        """Return the midpoint of the values x at which F(x) equals the level.

        They lie between the least and the greatest of `bounds`, along its last axis. We write
        F(x) − level as a surplus minus a deficit, each a sum of positive terms, so that nothing
        cancels. A component that lies mostly below x counts with its whole weight, and its upper
        tail joins the deficit. Any other adds its lower tail to the surplus.
        """
        levels = np.asarray(level, dtype=float)
        log_weights = np.log(self.weights)

        def is_past(ends: Floats) -> Flags:
            """Tell whether F ≥ level at `ends[0]`, and whether F > level at `ends[1]`."""
            log_below, log_above = log_tails(ends)
            is_below = log_below > log_above
            excess = is_below @ self.weights - levels
            excess = np.where(np.abs(excess) < _LEVEL_ROUNDING * levels, 0, excess)
            lower_tails = np.where(is_below, -np.inf, log_weights + log_below)
            upper_tails = np.where(is_below, log_weights + log_above, -np.inf)
            surplus = np.logaddexp(np.logaddexp.reduce(lower_tails, -1), np.log(excess.clip(0)))
            deficit = np.logaddexp(np.logaddexp.reduce(upper_tails, -1), np.log((-excess).clip(0)))
            return np.array([surplus[0] >= deficit[0], surplus[1] > deficit[1]])

        low = bounds.min(axis=-1)
        high = bounds.max(axis=-1)
        first, last = _least_float_where(is_past, np.array([low, low]), np.array([high, high]))
        inside = first / 2 + last / 2
        is_end = [levels == 0, levels == 1, np.isnan(low)]
        return np.select(is_end, [low, high, np.nan], inside)[()]


def _least_float_where(holds: Callable[[Floats], Flags], low: Floats, high: Floats) -> Floats:
    """Return the least float between `low` and `high` from which a condition holds.

    Each step halves the number of floats in the interval, rather than its length. The search is
    therefore exact after 64 steps, however much the components differ in scale.
    """

    def reorder(bits: Any) -> Any:
        """Turn a float's bits into its rank among the floats, or the rank back into the bits."""
        return np.where(bits < 0, np.iinfo(np.int64).min - bits, bits)

    low_rank = reorder(low.view(np.int64))
    high_rank = reorder(high.view(np.int64))
    for _ in range(_FLOAT_BITS):
        if np.all(low_rank >= high_rank):
            break
        middle = (low_rank >> 1) + (high_rank >> 1) + (low_rank & high_rank & 1)  # no overflow
        is_past = holds(reorder(middle).view(float))
        high_rank = np.where(is_past, middle, high_rank)
        low_rank = np.where(is_past, low_rank, np.minimum(middle + 1, high_rank))
    return np.asarray(reorder(high_rank).view(float))

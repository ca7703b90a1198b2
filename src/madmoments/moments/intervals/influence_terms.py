"""The two kinds of term of which every influence function here is a sum.

A quantile contributes a `Step`, and a weighted integral of quantiles contributes a `Ramp`. Each
statistic lists its terms once. `population.influence` evaluates them exactly for a distribution,
and `sample_influence` estimates them from samples to give standard errors.

F is the distribution function, f the density, Q the quantile function and M the median. A "level"
is a probability F(z). Levels and heights are floats for a distribution. For a batch of samples they
can be columns, with one row for each sample.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple, Protocol

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.moments.statistics.slices import Slice

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution
    from madmoments.moments.statistics.base import Statistic


class InfluenceInputs(Protocol):
    """What an influence function needs to know of a distribution, exactly or as an estimate."""

    def value(self, statistic: Statistic, /) -> FloatOrFloats:
        """Return the value of a statistic."""

    def density(self, level: FloatOrFloats) -> FloatOrFloats:
        """Return f(Q(level)), the density at a quantile."""

    def central_band(self, piece: Slice) -> tuple[FloatOrFloats, FloatOrFloats]:
        """Return F(M − y) and F(M + y), where y is the median of |X − M| in a slice across M."""


class Step(NamedTuple):
    """The term height·(level − 1{F(z) ≤ level}), which jumps by `height` at z = Q(level)."""

    level: FloatOrFloats
    height: FloatOrFloats

    def __call__(self, level_of_point: Floats) -> Floats:
        """Evaluate the term at the points z for which F(z) is `level_of_point`."""
        return self.height * (self.level - (level_of_point <= self.level))


class Ramp(NamedTuple):
    """The term height·(L(z) − E L(X)), for a continuous function L.

    A statistic ∫ J(u)Q(u) du with the weight function J has such a term, with L′(z) = J(F(z)).

    Attributes
    ----------
    antiderivative
        Computes L from a distribution and points z.
    slopes
        Computes, from a sample size n, the slope of L in each of the n − 1 gaps between the sorted
        values. If this is None, the statistic has no standard error.
    edges
        The levels at which J jumps.
    height
        The factor of the whole term.
    """

    antiderivative: Callable[[StandardisedDistribution, Floats], FloatOrFloats]
    slopes: Callable[[int], FloatOrFloats] | None = None
    edges: Sequence[float] = ()
    height: FloatOrFloats = 1.0


Term = Step | Ramp


def quantile_step(distribution: InfluenceInputs, level: float, factor: FloatOrFloats = 1.0) -> Step:
    """Return the influence function of factor·Q(level), a step of height factor / f(Q(level))."""
    return Step(level, factor / distribution.density(level))

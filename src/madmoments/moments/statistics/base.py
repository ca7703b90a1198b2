"""What every statistic must provide, and how statistics are evaluated on samples.

The other files of this folder subclass `Statistic`. The rest of the package finds a statistic by
its name in `table`, and then uses only what is declared here.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from madmoments.arrays import Floats
from madmoments.moments.intervals.influence_terms import InfluenceInputs, Term
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.output.numbers import SUBSCRIPTS

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution

# How a sample is cut into quantile slices. `slices.py` defines the two ways.
SliceConvention = Literal["balanced", "literal"]

# The highest order, and the greatest trim, that a name such as "psi100" can have.
MAX_NAMED_ORDER = 100


@dataclass(frozen=True)
class Statistic(ABC):
    """A measure of location, scale or shape, for samples and for distributions.

    A subclass must define `sample_value` and `population_value`. If it also defines `influence`,
    the statistic gets an influence function, standard errors and intervals.

    Attributes
    ----------
    name
        The name that users type, such as "psi3".
    symbol
        The label in tables and figures, such as "ψ₃".
    system
        The group of statistics that it belongs to, such as "MedAD".
    order
        1 for a location, 2 for a scale, 3 for skewness, 4 for tail weight, and so on.
    required_moment
        The population value exists if E|X|^required_moment is finite, and so always if this is 0.
    is_ratio
        True if the statistic has no unit, so that shifting or scaling the data does not change it.
    is_bounded
        True if the statistic has finite bounds over all samples of a given size.
    trim
        The number of values at each end of a sorted sample that have no weight.
    """

    name: str
    symbol: str
    system: str
    order: int
    required_moment: float = 0
    is_ratio: bool = False
    is_bounded: bool = False
    trim: int = 0

    @abstractmethod
    def sample_value(self, batch: SortedBatch) -> Floats:
        """Return the statistic of each sample in the batch, whose size is at least `minimum_n`.

        Avoid matrix products here. They use BLAS, whose rounding depends on its number of threads,
        and a simulation must give the same numbers on any number of cores.
        """

    @abstractmethod
    def population_value(self, distribution: StandardisedDistribution) -> float:
        """Return the value for the standardised variable Z = (X − median) / unit.

        The result is inf or NaN if the value does not exist. The caller converts it to the scale
        of X.
        """

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        """Return terms whose sum is the influence function, or no terms if it is not known."""
        return []

    def with_literal_slices(self) -> Statistic:
        """Return this statistic under the "literal" convention. One with no slices is unchanged."""
        return self

    def trimmed_count(self, n: int) -> int:
        """Return the number of values at each end of a sample of size n that have no weight."""
        return self.trim

    def degrees_of_freedom(self, n: int) -> int | None:
        """Return the degrees of freedom if the interval uses Student's t, and otherwise None."""
        return None

    def influence_growth(self, tail_index: float) -> float:
        """Return the power p for which the influence of a far point z grows like |z|^p.

        The distribution's tail is taken to be P(|X| > z) ~ z^−tail_index.
        """
        if self.trim:
            # The slope of a trimmed L-moment's influence falls like P(|X| > z)^trim.
            return max(0, 1 - tail_index * self.trim)
        return self.required_moment

    @property
    def minimum_n(self) -> int:
        """The smallest sample size at which the statistic is defined."""
        return self.order + 2 * self.trim

    @property
    def direction(self) -> int:
        """+1 if more skew to the right or heavier tails raise the statistic, and −1 otherwise."""
        return 1

    @property
    def breakdown(self) -> float | None:
        """The asymptotic breakdown point if it is known and strictly between 0 and ½, or None."""
        return None

    @property
    def quantile_level(self) -> float | None:
        """The level of a quantile whose interval comes from order statistics, or None."""
        return None

    @property
    def meaning(self) -> str:
        """What the statistic measures, in a word or two for a table."""
        if self.order <= 2:
            return "location" if self.order == 1 else "spread"
        if self.is_ratio and self.order <= 4:
            return "skewness" if self.order == 3 else "tail weight"
        aspect = "asymmetry" if self.order % 2 else "tails"
        return aspect if self.is_ratio else f"unscaled {aspect}"

    @property
    def kind(self) -> str:
        """What the statistic measures. Only statistics of the same kind can be compared."""
        if self.order == 1:
            return "loc"
        if self.order == 2:
            return "scale"
        if self.is_ratio:
            return f"ratio of order {self.order}"
        return f"moment of order {self.order}"


@dataclass(frozen=True, kw_only=True)
class Ratio(Statistic):
    """The ratio R of a measure of shape to a measure of scale.

    Attributes
    ----------
    numerator, denominator
        The two statistics. R is NaN unless the denominator is positive and finite.
    bound
        The greatest |R| that is possible. Sample values are clipped to it, because rounding could
        carry them slightly past it.
    """

    numerator: Statistic
    denominator: Statistic
    is_ratio: bool = True
    bound: float = np.inf

    def sample_value(self, batch: SortedBatch) -> Floats:
        numerator = cached_sample_value(batch, self.numerator)
        scale = cached_sample_value(batch, self.denominator)
        ratio = np.where((scale > 0) & (scale < np.inf), numerator / scale, np.nan)
        return ratio.clip(-self.bound, self.bound)

    def population_value(self, distribution: StandardisedDistribution) -> float:
        scale = self.denominator.population_value(distribution)
        if not 0 < scale < np.inf:
            return np.nan
        return self.numerator.population_value(distribution) / scale

    def influence(self, distribution: InfluenceInputs) -> list[Term]:
        """By the quotient rule, IF = (IF of the numerator − R·IF of the denominator) / scale."""
        ratio = distribution.value(self)
        scale = distribution.value(self.denominator)
        terms: list[Term] = []
        for part, factor in ((self.numerator, 1), (self.denominator, -ratio)):
            for term in part.influence(distribution):
                terms.append(term._replace(height=term.height * factor / scale))
        return terms

    def with_literal_slices(self) -> Statistic:
        return replace(self, numerator=self.numerator.with_literal_slices())

    @property
    def direction(self) -> int:
        return self.numerator.direction


def share_in_name(stem: str, name: str) -> float | None:
    """Return P if the name is stem_P for a number 0 < P < 1, and None otherwise.

    >>> share_in_name("quantile", "quantile_0.99"), share_in_name("quantile", "quantile_99")
    (0.99, None)
    """
    found = re.fullmatch(rf"{stem}_(0?\.\d+|\d(\.\d+)?e-\d+)", name)
    if found and 0 < float(found[1]) < 1:
        return float(found[1])
    return None


def with_order(template: Statistic, order: int) -> Statistic:
    """Return a copy of a moment or ratio at another order: psi3 and 5 give psi5."""
    subscript = "".join(SUBSCRIPTS[int(digit)] for digit in str(order))
    copy = replace(
        template,
        name=re.sub(r"\d+", str(order), template.name, count=1),  # a second number is the trim
        symbol=re.sub("[₀-₉]+", subscript, template.symbol),
        order=order,
    )
    if isinstance(copy, Ratio):
        return replace(copy, numerator=with_order(copy.numerator, order))
    return copy


def moments_and_ratios(
    scale: Statistic, ratio_name: str, ratio_symbol: str, bound: float = np.inf
) -> list[Statistic]:
    """List a system's scale, and its moment and ratio of every order from 3.

    `scale` is the system's moment of order 2. The name and symbol are those of its ratio of order
    3, and `bound` is the greatest absolute value of any of its ratios.
    """
    ratio_template = Ratio(
        name=ratio_name,
        symbol=ratio_symbol,
        system=scale.system,
        order=3,
        required_moment=scale.required_moment,
        # A scale that needs a mean grows with an outlier as fast as the numerator does.
        is_bounded=scale.required_moment > 0,
        numerator=scale,  # `with_order` replaces this by the moment of the ratio's order
        denominator=scale,
        bound=bound,
    )
    statistics = [scale]
    for order in range(3, MAX_NAMED_ORDER + 1):
        statistics.append(with_order(scale, order))
        statistics.append(with_order(ratio_template, order))
    return statistics


def evaluate_statistics(
    batch: SortedBatch, statistics: Iterable[Statistic], convention: SliceConvention = "balanced"
) -> Floats:
    """Return an array indexed by [statistic, sample], with NaN where a value is not defined."""
    if convention == "literal":
        statistics = [statistic.with_literal_slices() for statistic in statistics]
    with np.errstate(all="ignore"):
        return np.array([cached_sample_value(batch, statistic) for statistic in statistics])


def cached_sample_value(batch: SortedBatch, statistic: Statistic) -> Floats:
    """Return the statistic of each sample, or NaN if the samples are too short for it.

    The batch keeps the result, so that ratios with the same denominator compute it only once.
    """
    if statistic not in batch.cached_values:
        if batch.n >= statistic.minimum_n:
            batch.cached_values[statistic] = statistic.sample_value(batch)
        else:
            batch.cached_values[statistic] = np.full(batch.size, np.nan)
    return batch.cached_values[statistic]

"""Standard errors and intervals of sample moments, from the plug-in influence function."""

from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from madmoments.moments.slices import Piece
from madmoments.moments.sorted import Floats, Sorted
from madmoments.moments.statistic import Statistic, evaluate, sample_value
from madmoments.moments.systems.medad import slice_median
from madmoments.moments.terms import Ramp, Step, Term


class Interval(NamedTuple):
    se: Floats
    low: Floats
    high: Floats


def normal_interval(
    estimate: Floats, se: Floats, confidence: float, *, logarithmic: bool = False
) -> Interval:
    margin = NormalDist().inv_cdf((1 + confidence) / 2) * se
    if not logarithmic:
        return Interval(se, estimate - margin, estimate + margin)
    with np.errstate(all="ignore"):
        factor = np.exp(margin / estimate)
        return Interval(se, estimate / factor, estimate * factor)


def bandwidth(n: int, level: Any) -> Any:
    """Half the span of levels over which the density at a quantile is estimated."""
    # The n^(−1/3) rate is narrower than a density plot's, for less bias. The window narrows towards
    # the tails, where the quantile function bends.
    return 2.4 * level * (1 - level) * n ** (-1 / 3)


class Estimated(NamedTuple):
    """What influence functions need of a distribution, as a column of estimates."""

    batch: Sorted

    def value(self, statistic: Statistic) -> Floats:
        return sample_value(self.batch, statistic)[:, None]

    def density(self, level: Any) -> Floats:
        n, deviations = self.batch.n, self.batch.deviations
        centre = np.broadcast_to(level * n - 0.5, (self.batch.size, 1))
        half = np.maximum(bandwidth(n, level) * n, 1)
        low = np.clip(np.rint(centre - half), 0, n - 2).astype(int)
        high = np.clip(np.rint(centre + half), low + 1, n - 1).astype(int)
        gap = np.take_along_axis(deviations, high, 1) - np.take_along_axis(deviations, low, 1)
        density = (high - low) / (n * np.where(gap > 0, gap, np.nan))
        return np.where((level > 0) & (level < 1), density, 0)

    def band(self, piece: Piece) -> tuple[Floats, Floats]:
        y = slice_median(self.batch, piece)[:, None]
        deviations = self.batch.deviations
        outside = (deviations < -y).mean(axis=1, keepdims=True)
        above = (deviations > y).mean(axis=1, keepdims=True)
        # Centred on the observed band, but of the exact mass even where values tie.
        mass = 0.5 / piece.parts
        low = np.clip((outside + 1 - above - mass) / 2, 0.5 - mass, 0.5)
        return low, low + mass


def plug_in_terms(batch: Sorted, statistic: Statistic) -> list[Term]:
    """The influence function's terms as the samples estimate them, or none if one cannot be."""
    terms = statistic.influence(Estimated(batch))
    return terms * all(isinstance(term, Step) or term.slopes for term in terms)


def intervals(batch: Sorted, statistics: list[Statistic], confidence: float) -> list[Interval]:
    """For each statistic, each row's standard error and interval; NaN where there is none."""
    n = batch.n

    def standard_error(statistic: Statistic, estimate: Floats) -> Floats:
        terms = plug_in_terms(batch, statistic) if n > statistic.least_n else []
        if not terms:
            return np.full(batch.size, np.nan)
        values = np.zeros((batch.size, n))  # the influence at each point, up to a constant
        if ramps := [term for term in terms if isinstance(term, Ramp)]:
            slope = sum(r.height * r.slopes(n) for r in ramps if r.slopes)
            rises, trim = np.diff(batch.deviations, axis=1) * slope, statistic.trim
            rises[:, :trim] = rises[:, n - 1 - trim :] = 0  # even beside an infinite value
            np.cumsum(rises, axis=1, out=values[:, 1:])
        for term in terms:
            if isinstance(term, Step):
                values += term((np.arange(n) + 0.5) / n)
        unit = np.ptp(values, axis=1)  # squares of huge or tiny data would leave a float's range
        se = unit * (values / unit[:, None]).std(axis=1, ddof=1) / np.sqrt(n)
        return np.where(np.isfinite(estimate), se, np.nan)

    with np.errstate(all="ignore"):
        return [
            normal_interval(
                estimate,
                standard_error(each, estimate),
                confidence,
                logarithmic=each.kind == "scale",
            )
            for each, estimate in zip(statistics, evaluate(batch, statistics), strict=True)
        ]

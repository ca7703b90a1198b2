"""Turn a statistic into a test by simulating its null, and count how often the test rejects.

`CriticalValues` reads the statistic's values under the null hypothesis. It then gives a
`Rejections`, which counts the values of another simulation that lie beyond the critical values.

A tail is named by its side: +1 for the upper tail and −1 for the lower. Both classes multiply
the values by −side, which makes either tail the lower one. A test then rejects when the product
is below a limit.
"""

import numpy as np

from madmoments.arrays import Floats
from madmoments.study.summary.accumulators import Z_95, Quantile, ValueWithError

TAILS = {"greater": [1], "less": [-1], "two-sided": [-1, 1]}  # the sides, by the alternative

# Two values this near, relative to their size, differ only by rounding and count as tied.
_ROUNDING = 1e-12


class CriticalValues:
    """The critical values of a test at a given level, which its tails share equally.

    Of B values under the null, the k-th most extreme cuts off a tail of probability k/(B + 1) on
    average. For a tail of probability α, the critical value is therefore the k-th most extreme,
    with k = ⌊α(B + 1)⌋. A value that ties with it is not rejected.
    """

    def __init__(self, sides: list[int], level: float) -> None:
        self._tails = {side: Quantile(level / len(sides)) for side in sides}
        self._magnitude = 0.0  # the 90th percentile of the first |values|, to judge rounding by

    def add(self, values: Floats) -> None:
        """Take in values of the statistic under the null. Failed replications are left out."""
        valid = values[np.isfinite(values)]
        if len(valid) and not self._magnitude:
            self._magnitude = float(np.quantile(np.abs(valid), 0.9))
        for side, tail in self._tails.items():
            tail.add(-side * valid)

    def rejections(self) -> "Rejections":
        """Return an empty counter of the values that lie beyond these critical values."""
        return Rejections({side: self._limits(tail) for side, tail in self._tails.items()})

    def _limits(self, tail: Quantile) -> Floats:
        """Return (low end of the 95% interval, critical value, high end), or three NaNs.

        The ends lie 1.96·√(Bα(1 − α)) ranks to either side. If the simulation is too short to
        hold them, the critical value's error is unknown, and no critical value is given.
        """
        # The small addend keeps rounding from lowering a whole number. Ranks count from 0.
        rank = np.floor(tail.level * (tail.count + 1) + 1e-9) - 1
        margin = round(Z_95 * (tail.count * tail.level * (1 - tail.level)) ** 0.5)
        if margin == 0 or rank - margin < 0:
            return np.full(3, np.nan)
        ranks = rank + np.array([-margin, 0, margin])
        # Each limit is lowered slightly, so that a value that ties with it is not rejected.
        return tail.order_statistics(ranks) - _ROUNDING * self._magnitude


class Rejections:
    """A count of the values that a test rejects.

    Each side has three limits, in increasing order: the critical value stands between the ends of
    its 95% interval. The counts at the two ends show how much its own error matters.
    """

    def __init__(self, limits: dict[int, Floats]) -> None:
        self._limits = limits
        self._beyond = np.zeros((len(limits), 3))  # the counts, by side and by limit
        self._count = 0

    @classmethod
    def of_p_values(cls, level: float) -> "Rejections":
        """Return a counter of the p-values that are at most `level`, a limit with no error."""
        return cls({-1: np.full(3, level * (1 + _ROUNDING))})

    @property
    def has_critical_values(self) -> bool:
        return bool(np.isfinite(list(self._limits.values())).all())

    def add(self, values: Floats) -> None:
        """Take in values of the statistic. Failed replications are left out."""
        valid = values[np.isfinite(values)]
        self._count += len(valid)
        for beyond, (side, limits) in zip(self._beyond, self._limits.items(), strict=True):
            beyond += np.count_nonzero(-side * valid < limits[:, None], axis=1)

    def estimate(self) -> ValueWithError:
        """Return the share p of the B values that were rejected, and its standard error.

        The variance is the binomial p(1 − p)/B, plus a term for each critical value's own error.
        The square root of that term is the change in p from one end of the critical value's 95%
        interval to the other, divided by 2 × 1.96. If the critical value ties with an end, the
        whole change lies on one side of it, and the divisor is 1.96.
        """
        if not (self._count and self.has_critical_values):
            return np.nan, np.nan
        at_low_end, at_critical_value, at_high_end = self._beyond.T / self._count
        share = at_critical_value.sum()
        is_tied = [critical in (low, high) for low, critical, high in self._limits.values()]
        limit_errors = (at_high_end - at_low_end) / np.where(is_tied, Z_95, 2 * Z_95)
        return share, np.sqrt(share * (1 - share) / self._count + np.sum(limit_errors**2))

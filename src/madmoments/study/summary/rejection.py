"""Tests whose critical values come from a simulation of the null, and how often they reject."""

import numpy as np

from madmoments.arrays import Floats
from madmoments.study.summary.accumulators import Quantile, ValueWithError

TAILS = {"greater": [1], "less": [-1], "two-sided": [-1, 1]}
_ROUNDING = 1e-12  # relative: values this near are tied, whatever order they were summed in


class CriticalValues:
    """Of B null estimates, the k-th most extreme cuts off a tail of k/(B + 1), on average."""

    def __init__(self, sides: list[int], level: float) -> None:
        self._tails = {side: Quantile(level / len(sides)) for side in sides}
        self._size = 0.0  # of a large estimate

    def add(self, values: Floats) -> None:
        valid = values[np.isfinite(values)]
        if len(valid) and not self._size:
            self._size = float(np.quantile(np.abs(valid), 0.9))
        for side, tail in self._tails.items():
            tail.add(-side * valid)

    def rejections(self) -> "Rejections":
        limits = {}
        for side, tail in self._tails.items():
            rank = np.floor(tail.level * (tail.count + 1) + 1e-9) - 1
            margin = round(1.96 * (tail.count * tail.level * (1 - tail.level)) ** 0.5)
            ranks = rank + np.array([-margin, 0, margin])
            limits[side] = (
                tail.at(ranks) - _ROUNDING * self._size
                if ranks[0] >= 0 < margin
                else np.full(3, np.nan)
            )
        return Rejections(limits)


class Rejections:
    """Counts the estimates past each tail's critical value, and past the ends of its 95% range."""

    def __init__(self, limits: dict[int, Floats]) -> None:
        self._limits, self._past, self._count = limits, np.zeros((len(limits), 3)), 0

    @classmethod
    def of_p_values(cls, level: float) -> "Rejections":
        return cls({-1: np.full(3, level * (1 + _ROUNDING))})

    @property
    def is_possible(self) -> bool:
        return bool(np.isfinite(list(self._limits.values())).all())

    def add(self, values: Floats) -> None:
        valid = values[np.isfinite(values)]
        self._count += len(valid)
        for past, (side, limits) in zip(self._past, self._limits.items(), strict=True):
            past += np.count_nonzero(-side * valid < limits[:, None], axis=1)

    def estimate(self) -> ValueWithError:
        """The share p, of variance p(1 − p)/B plus what each critical value's error adds."""
        if not (self._count and self.is_possible):
            return np.nan, np.nan
        low, middle, high = self._past.T / self._count
        p = middle.sum()
        # With ties, the whole change can lie on one side.
        is_tied = [np.ptp(each[:2]) == 0 or np.ptp(each[1:]) == 0 for each in self._limits.values()]
        change = (high - low) / np.where(is_tied, 1.96, 3.92)
        return p, np.sqrt(p * (1 - p) / self._count + np.sum(change**2))

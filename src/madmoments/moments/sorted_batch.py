"""A batch of samples, sorted once and then shared by every statistic and fit that looks at it."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from madmoments.arrays import Flags, Floats, Indices


class SortedBatch:
    """Samples of equal size with no NaN, each in ascending order.

    Attributes
    ----------
    rows
        A two-dimensional array with one sorted sample in each row.
    offset
        A number for each sample, or one for all, such that the data are `rows + offset`. It is 0
        unless the data were shifted, as integers too large for a float's digits are.
    size
        The number of samples.
    n
        The number of values in each sample.
    cached_values
        The values of each statistic that has been computed for this batch.
    """

    def __init__(self, rows: Floats, offset: Floats | float = 0.0) -> None:
        self.rows = rows
        self.offset = offset
        self.size, self.n = rows.shape
        self.cached_values: dict[object, Floats] = {}

    @classmethod
    def of(cls, samples: Floats) -> SortedBatch:
        """Make a batch from a sorted copy of each row of `samples`."""
        return cls(np.sort(samples, axis=1))

    def select(self, wanted: Flags | Indices) -> SortedBatch:
        """Return a batch of only the wanted samples."""
        return SortedBatch(self.rows[wanted], np.broadcast_to(self.offset, self.size)[wanted])

    @cached_property
    def middle(self) -> tuple[Floats, Floats]:
        """The two middle values of each row, without the offset. They are equal if n is odd."""
        return self.rows[:, (self.n - 1) // 2].copy(), self.rows[:, self.n // 2].copy()

    @cached_property
    def median(self) -> Floats:
        """The median of each sample, with the offset."""
        lower, upper = self.middle
        return lower / 2 + upper / 2 + self.offset  # halving first cannot overflow

    @cached_property
    def deviations(self) -> Floats:
        """Each value minus the median of its sample, in the shape of `rows`."""
        return self.subtract_median(self.rows.T).T

    def subtract_median(self, values: Floats) -> Floats:
        """Subtract each row's median from values of `rows`, whose last axis runs over samples."""
        # Far from zero, the midpoint of two floats is rounded. Subtracting in two steps avoids it.
        lower, upper = self.middle
        deviations = values - lower
        if self.n % 2 == 0:
            deviations -= (upper - lower) / 2
        return deviations

    def deviation_at(self, level: float) -> Floats:
        """Return each sample's type-7 quantile (NumPy's default) at a level, minus its median."""
        rank, fraction = divmod(level * (self.n - 1), 1)
        neighbours = self.subtract_median(self.rows.T[int(rank) : int(rank) + 2])
        if fraction == 0:
            return neighbours[0]  # the next value may be infinite, or there may be none
        return (1 - fraction) * neighbours[0] + fraction * neighbours[1]

    def has_ties(self, count: int) -> Flags:
        """Tell for each sample whether at least `count` of its values are equal."""
        return np.any(self.rows[:, count - 1 :] == self.rows[:, : self.n - count + 1], axis=1)

"""A batch of samples, sorted once for every estimator that looks at it."""

from functools import cached_property

import numpy as np

from madmoments.arrays import Flags, Floats


class SortedBatch:
    """Ascending rows of equal length with no NaN. The data are `rows + offset`."""

    def __init__(self, rows: Floats, offset: Floats | float = 0.0) -> None:
        self.rows = rows
        self.offset = offset
        self.size, self.n = rows.shape
        self.known: dict[object, Floats] = {}  # the statistics computed so far

    @classmethod
    def of(cls, samples: Floats) -> "SortedBatch":
        return cls(np.sort(samples, axis=1))

    def select(self, wanted: Flags) -> "SortedBatch":
        return SortedBatch(self.rows[wanted], np.broadcast_to(self.offset, self.size)[wanted])

    @cached_property
    def middle(self) -> tuple[Floats, Floats]:
        """The two middle values of each row, which are one if n is odd."""
        return self.rows[:, (self.n - 1) // 2].copy(), self.rows[:, self.n // 2].copy()

    @cached_property
    def median(self) -> Floats:
        return self.middle[0] / 2 + self.middle[1] / 2 + self.offset

    @cached_property
    def deviations(self) -> Floats:
        """Signed distances from the median."""
        return self.less_median(self.rows.T).T

    def less_median(self, values: Floats) -> Floats:
        """The same for some values, whose last axis runs over the rows."""
        # Far from zero, the midpoint of two floats is rounded. Two steps lose nothing.
        lower, upper = self.middle
        deviations = values - lower
        if self.n % 2 == 0:
            deviations -= (upper - lower) / 2
        return deviations

    def deviation_at(self, level: float) -> Floats:
        """The type-7 quantile, less the median."""
        rank, share = divmod(level * (self.n - 1), 1)
        near = self.less_median(self.rows.T[int(rank) : int(rank) + 2])
        return (1 - share) * near[0] + share * near[1] if share else near[0]

    def has_ties(self, count: int) -> Flags:
        """Whether at least `count` values of a row coincide."""
        return np.any(self.rows[:, count - 1 :] == self.rows[:, : self.n - count + 1], axis=1)

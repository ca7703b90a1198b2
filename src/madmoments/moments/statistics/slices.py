"""Where the quantile slices of each order lie, for samples and populations alike."""

from typing import NamedTuple

import numpy as np

from madmoments.arrays import Flags
from madmoments.moments.sorted_batch import SortedBatch


class Slice(NamedTuple):
    """The levels from start/parts to stop/parts; integers keep sample ranks exact."""

    start: int
    stop: int
    parts: int
    sign: int

    @property
    def low(self) -> float:
        return self.start / self.parts

    @property
    def high(self) -> float:
        return self.stop / self.parts

    @property
    def middle(self) -> float:
        return (self.start + self.stop) / (2 * self.parts)

    @property
    def side(self) -> int:
        """−1 below the median, +1 above it, 0 across it."""
        return (2 * self.start >= self.parts) - (2 * self.stop <= self.parts)


def slices(order: int) -> list[Slice]:
    """The order − 1 slices, each with the sign that its absolute deviations carry."""
    b = order - 1
    return [Slice(a, a + 1, b, 1 if b == 1 else (-1) ** (a + 1)) for a in range(b)]


def literal_slices(batch: SortedBatch, order: int) -> list[tuple[int, Flags]]:
    """Each sign, and the values in the paper's half-open interval between type-7 quantiles."""
    b = order - 1
    # A value is at most a type-7 quantile exactly when it is at most the data point below it.
    edges = [batch.rows[:, (batch.n - 1) * a // b, None] for a in range(1, b)]
    membership = np.sum([batch.rows > edge for edge in edges], axis=0)
    return [(piece.sign, membership == piece.start) for piece in slices(order)]

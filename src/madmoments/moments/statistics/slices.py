"""The quantile slices over which the MAD and MedAD moments are summed.

A moment of order r cuts the distribution into b = r − 1 slices of equal probability. A sample of n
values can be cut by either of two conventions:

- "balanced", the default, shares a value on an edge between its two slices. Every slice then holds
  exactly n/b values, and mirroring the sample changes a moment by at most its sign.
- "literal" follows the notation of Elamir's paper. Its slices are half-open intervals between
  type-7 sample quantiles. They are not symmetric, and ties can leave one empty.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from madmoments.arrays import Flags
from madmoments.moments.sorted_batch import SortedBatch


class Slice(NamedTuple):
    """The probability levels from start/parts to stop/parts, and their sign in a moment's sum.

    The ends are kept as whole numbers so that the sample ranks computed from them are exact.
    """

    start: int
    stop: int
    parts: int
    sign: int

    @property
    def low(self) -> float:
        """The level at which the slice begins."""
        return self.start / self.parts

    @property
    def high(self) -> float:
        """The level at which the slice ends."""
        return self.stop / self.parts

    @property
    def middle(self) -> float:
        """The level halfway through the slice."""
        return (self.start + self.stop) / (2 * self.parts)

    @property
    def side(self) -> int:
        """−1 if the slice lies below the median, +1 if above it, and 0 if across it."""
        if 2 * self.stop <= self.parts:
            return -1
        if 2 * self.start >= self.parts:
            return 1
        return 0


def slices(order: int) -> list[Slice]:
    """Return the order − 1 slices from left to right.

    Their signs alternate, beginning with −1. The single slice of order 2 has the sign +1.
    """
    count = order - 1
    if count == 1:
        return [Slice(0, 1, parts=1, sign=1)]
    return [Slice(a, a + 1, parts=count, sign=(-1) ** (a + 1)) for a in range(count)]


def literal_slices(batch: SortedBatch, order: int) -> list[tuple[int, Flags]]:
    """Return each literal slice's sign, with a mask of the values of the batch that lie in it.

    With b slices and the type-7 quantiles q, slice a is the interval (q(a/b), q((a + 1)/b)]. The
    first slice also holds the minimum.
    """
    count = order - 1
    # A value is at most a type-7 quantile exactly when it is at most the data point at or below
    # that quantile. Comparing with the data point avoids rounding.
    edges = [batch.rows[:, (batch.n - 1) * a // count, None] for a in range(1, count)]
    slice_of_value = np.sum([batch.rows > edge for edge in edges], axis=0)
    return [(piece.sign, slice_of_value == piece.start) for piece in slices(order)]

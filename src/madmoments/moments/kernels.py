"""Sample moments of the four systems, from sorted rows.

Nothing here goes through BLAS, whose rounding depends on its thread count.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, Literal

import numpy as np

from madmoments.moments.slices import Piece, mad_weights, slices
from madmoments.moments.sorted import Floats, Sorted
from madmoments.moments.statistics import Statistic, System

Convention = Literal["balanced", "literal"]


def evaluate(
    batch: Sorted, statistics: Iterable[Statistic], convention: Convention = "balanced"
) -> Floats:
    """One row of values for each statistic; NaN where a sample does not define it."""

    @cache
    def moment(system: System, order: int) -> Floats:
        if batch.n < order:
            return np.full(batch.size, np.nan)
        if order == 1 and system in ("mad", "medad"):
            return batch.median
        if order == 1:
            return batch.median + batch.deviations.mean(axis=1)
        if convention == "literal" and order > 2 and system in ("mad", "medad"):
            return literal(batch, system, order)
        return KERNELS[system](batch, order)

    def value(system: System, order: int, is_ratio: bool) -> Floats:
        if not is_ratio or system == "classical":
            return moment(system, order)
        scale = moment(system, 2)
        ratio = np.where((scale > 0) & (scale < np.inf), moment(system, order) / scale, np.nan)
        return ratio.clip(-1, 1) if system == "mad" else ratio  # rounding can overshoot

    with np.errstate(all="ignore"):
        return np.array([value(*statistic) for statistic in statistics])


def mad(batch: Sorted, order: int) -> Floats:
    total = np.zeros(batch.size)
    for piece in mad_weights(order):
        total += piece.sign * _sum_over(batch.deviations, piece)
    return total / batch.n


def _sum_over(values: Floats, piece: Piece) -> Floats:
    """The sum of the values in a piece, each counted by its share that lies inside."""
    n, parts = values.shape[1], piece.parts
    start, stop = piece.start * n, piece.stop * n
    first, last = start // parts, (stop - 1) // parts
    if first == last:
        return values[:, first] * ((stop - start) / parts)
    return (
        values[:, first] * (((first + 1) * parts - start) / parts)
        + values[:, first + 1 : last].sum(axis=1)
        + values[:, last] * ((stop - last * parts) / parts)
    )


def medad(batch: Sorted, order: int) -> Floats:
    total = np.zeros(batch.size)
    for piece in slices(order):
        total += piece.sign * slice_median(batch, piece)
    return total


def slice_median(batch: Sorted, piece: Piece) -> Floats:
    """The median absolute deviation within one balanced slice."""
    n = batch.n
    ranks = sorted({(n - 1) // 2, n // 2})
    if piece.side:
        middle = [np.abs(batch.deviations[:, (piece.start * n + k) // piece.parts]) for k in ranks]
    else:
        middle = [_smallest_reach(batch.deviations, piece, k) for k in ranks]
    return middle[0] / 2 + middle[-1] / 2


def _smallest_reach(deviations: Floats, piece: Piece, k: int) -> Floats:
    """The absolute deviation of rank k (from 0) in a slice across the median.

    The k + 1 points nearest the median are neighbours, so this is the least reach of any
    window of k + 1 points, and needs no second sort. Positions count each value b times.
    """
    n, b = deviations.shape[1], piece.parts
    start = piece.start * n
    reach = np.maximum(-deviations[:, start // b], deviations[:, (start + k) // b])
    # Any other window worth trying opens on the first copy of a value.
    first, stop = start // b + 1, (start + n - 1 - k) // b + 1
    if first < stop:
        left = -deviations[:, first:stop]
        np.maximum(left, deviations[:, first + k // b : stop + k // b], out=left)
        reach = np.minimum(reach, left.min(axis=1))
    return np.abs(reach)


def literal(batch: Sorted, system: System, order: int) -> Floats:
    """The paper's slices: half-open intervals between type-7 quantiles."""
    b, n = order - 1, batch.n
    # A value is at most a type-7 quantile exactly when it is at most the data point below it.
    edges = [batch.rows[:, (n - 1) * a // b, None] for a in range(1, b)]
    membership = np.sum([batch.rows > edge for edge in edges], axis=0)
    distance = np.abs(batch.deviations)
    total, row = np.zeros(batch.size), np.arange(batch.size)
    for piece in slices(order):
        inside = membership == piece.start
        if system == "mad":
            total += piece.sign * np.where(inside, distance, 0).sum(axis=1) / n
        else:
            ranked = np.sort(np.where(inside, distance, np.nan), axis=1)
            count = inside.sum(axis=1)
            total += piece.sign * (ranked[row, (count - 1) // 2] + ranked[row, count // 2]) / 2
    return total


def lmoment(batch: Sorted, order: int) -> Floats:
    return (batch.deviations * _lmoment_weights(batch.n, order)).mean(axis=1)


@lru_cache(maxsize=4)
def _lmoment_weights(n: int, order: int) -> Floats:
    """Weights of the unbiased L-moment: a discrete Legendre polynomial, 1 at the maximum."""
    x: Any = np.arange(1 - n, n, 2, dtype=float)
    if order**2 > 4 * n:  # the recurrence loses digits at high orders
        x = np.array([Fraction(value) for value in x])
    before, weights = x * 0 + 1, x / (n - 1)
    for k in range(1, order - 1):
        following = ((2 * k + 1) * x * weights - k * (n + k) * before) / ((k + 1) * (n - 1 - k))
        before, weights = weights, following
    return weights.astype(float)


def classical(batch: Sorted, order: int) -> Floats:
    """The standard deviation (divisor n − 1), or scipy's default skewness or kurtosis."""
    # In units of the range, powers neither overflow nor vanish.
    unit = batch.deviations[:, -1] - batch.deviations[:, 0]
    centred = batch.deviations / np.where(unit > 0, unit, 1)[:, None]
    centred -= centred.mean(axis=1, keepdims=True)
    squares = centred * centred
    variance = squares.mean(axis=1)
    if order == 2:
        return unit * np.sqrt(variance * batch.n / (batch.n - 1))
    squares *= centred if order == 3 else squares
    return squares.mean(axis=1) / variance ** (order / 2)


KERNELS = {"mad": mad, "medad": medad, "lmoment": lmoment, "classical": classical}

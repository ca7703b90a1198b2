"""The public measures of a statistic's robustness on a given sample.

They use no theory. They add or replace points and compute the statistic again, so they work for a
user's own function too, and they give an independent check of the formulas.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.moments.inputs import VALUES_PER_BATCH, one_sample
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import evaluate_statistics
from madmoments.moments.statistics.table import find_statistic

NameOrFunction = str | Callable[[Floats], float]

# Outliers are tried at both of these distances, in units of the sample's range. A statistic counts
# as unbounded if the move from the first to the second multiplies it by more than the growth below.
_FAR = 1e20
_FARTHER = 1e40
_UNBOUNDED_GROWTH = 1e10
_SAME_VALUE = 1e-13  # two ratios that are this close differ only by rounding


def sensitivity_curve(sample: ArrayLike, statistic: NameOrFunction, points: ArrayLike) -> Floats:
    """Return the effect on a statistic T of adding one point z to a sample x of size n.

    The effect is (n + 1)·(T(x with z) − T(x)), the sample form of the influence function.

    Parameters
    ----------
    sample : array_like
        A one-dimensional sample with no NaN.
    statistic : str or callable
        A name such as "psi3", or a function that takes one sample and returns a number.
    points : float or array_like
        The point or points z. Each is added on its own.

    Returns
    -------
    numpy.ndarray or numpy.float64
        The effect of each point, in the shape of `points`.

    References
    ----------
    Hampel (1974), and docs/theory.md#breakdown.

    Examples
    --------
    >>> sensitivity_curve([1, 2, 3], "median", [-100, 2, 100]).tolist()
    [-2.0, 0.0, 2.0]
    """
    values = _sorted_values(sample)
    evaluate = _row_evaluator(statistic)
    added = np.asarray(points, dtype=float)
    if np.isnan(added).any():
        raise InputError("the points to add contain NaN; drop it")
    # Each point needs its own copy of the sample, so a few points at a time keep the memory small.
    chunk_count = max(1, added.size * len(values) // VALUES_PER_BATCH)
    with_point: list[Floats] = [np.empty(0)]
    for chunk in np.array_split(added.ravel(), chunk_count):
        if len(chunk):
            copies = np.tile(values, (len(chunk), 1))
            with_point.append(evaluate(np.column_stack([copies, chunk])))
    change = np.concatenate(with_point) - evaluate(values[None, :])
    # Indexing by () turns an array with no axes into a scalar.
    return (len(values) + 1) * change.reshape(added.shape)[()]


def breakdown_point(sample: ArrayLike, statistic: NameOrFunction) -> float:
    """Return the least fraction of a sample whose replacement carries a statistic past all bounds.

    Points are replaced by values far away on one side or on both, and by copies of the median,
    which can make a ratio's denominator zero. A named ratio that cannot grow without bound (such as
    γ, τ or the medcouple) counts as broken once the replaced points alone decide its value.

    Parameters
    ----------
    sample : array_like
        A one-dimensional sample of finite values, for which the statistic is defined.
    statistic : str or callable
        A name such as "psi3", or a function that takes one sample and returns a number.

    Returns
    -------
    float
        The fraction, a multiple of 1/n. It is 1 if no replacement breaks the statistic.

    References
    ----------
    Elamir, A Robust Moment System Based on Absolute Deviations and Quantile Slicing, §5.2.

    Examples
    --------
    >>> breakdown_point(np.arange(20) ** 2, "phi3")
    0.25
    """
    values = _sorted_values(sample)
    evaluate = _row_evaluator(statistic)
    n = len(values)
    sample_range = np.ptp(values)
    if not (0 < sample_range < np.inf and np.isfinite(evaluate(values[None, :])[0])):
        raise InputError("the sample must be finite and varied enough to define the statistic")
    clean = (values - np.median(values)) / sample_range
    is_bounded = isinstance(statistic, str) and find_statistic(statistic).is_bounded

    def breaks(count: int) -> bool:
        far = evaluate(_contaminated(clean, count, _FAR))
        farther = evaluate(_contaminated(clean, count, _FARTHER))
        keeps_growing = np.abs(farther) > _UNBOUNDED_GROWTH * np.maximum(np.abs(far), 1)
        is_broken = ~np.isfinite(farther) | keeps_growing
        if is_bounded:
            # If other clean values give the same result, the outliers on the right alone decide it.
            with_other_data = evaluate(_contaminated(np.expm1(clean), count, _FARTHER))
            is_broken[0] |= abs(farther[0] - with_other_data[0]) < _SAME_VALUE
        return bool(is_broken.any())

    # Double the count until it breaks the statistic, and only then search between the last two
    # counts. A search from n/2 could miss: that many outliers inflate a ratio's denominator too,
    # which bounds the ratio again.
    safe_count = 0
    breaking_count = 1
    while not breaks(breaking_count):
        if breaking_count == n:
            return 1.0
        safe_count = breaking_count
        breaking_count = min(2 * breaking_count, n)
    while breaking_count - safe_count > 1:
        middle = (safe_count + breaking_count) // 2
        if breaks(middle):
            breaking_count = middle
        else:
            safe_count = middle
    return breaking_count / n


def _contaminated(clean: Floats, count: int, distance: float) -> Floats:
    """Return four copies of a sorted sample, each with `count` points replaced in another way."""
    n = len(clean)
    # The outliers are unevenly spaced, because equal gaps could cancel in a measure of shape.
    outliers = distance * np.exp(np.arange(count) / count)
    rows = np.tile(clean, (4, 1))
    rows[0, :count] = outliers  # the lowest values move far to the right
    rows[1, n - count :] = -outliers  # the highest move far to the left
    rows[2, :count] = outliers * (-1) ** np.arange(count)  # the lowest move to both sides
    rows[3, :count] = clean[n // 2]  # the lowest move to the median
    return rows


def _sorted_values(sample: ArrayLike) -> Floats:
    batch = one_sample(sample, "raise")
    if batch.n == 0:
        raise InputError("the sample is empty")
    return batch.rows[0] + batch.offset


def _row_evaluator(statistic: NameOrFunction) -> Callable[[Floats], Floats]:
    """Return a function that computes the statistic of each row of an array."""
    if callable(statistic):
        # A user's function gets a copy, in case it changes its argument.
        return lambda rows: np.array([statistic(row.copy()) for row in rows], dtype=float)
    definition = find_statistic(statistic)
    return lambda rows: evaluate_statistics(SortedBatch.of(rows), [definition])[0]

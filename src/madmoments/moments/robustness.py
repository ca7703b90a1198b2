"""What added and replaced points really do to a statistic."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.moments.inputs import VALUES_PER_BATCH, one_sample
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import evaluate_statistics
from madmoments.moments.statistics.table import find_statistic

Named = str | Callable[[Floats], float]


def sensitivity_curve(sample: ArrayLike, statistic: Named, points: ArrayLike) -> Any:
    """The empirical influence (n + 1)(T(x, z) − T(x)) of adding each point z to the sample.

    The statistic is a name such as "psi3", or a function of one sample.

    References
    ----------
    docs/theory.md, "Breakdown". It is the sample form of Hampel's (1974) influence function.

    Examples
    --------
    >>> sensitivity_curve([1, 2, 3], "median", [-100, 2, 100]).tolist()
    [-2.0, 0.0, 2.0]
    """
    values, of_rows = _values(sample), _of_rows(statistic)
    added = np.asarray(points, dtype=float)
    if np.isnan(added).any():
        raise InputError("the points to add contain NaN; drop it")
    chunks = np.array_split(added.ravel(), max(1, added.size * len(values) // VALUES_PER_BATCH))
    after = [
        of_rows(np.column_stack([np.tile(values, (len(chunk), 1)), chunk]))
        for chunk in chunks
        if len(chunk)
    ]
    change = np.concatenate([[], *after]) - of_rows(values[None, :])
    return (len(values) + 1) * change.reshape(added.shape)[()]


def breakdown_point(sample: ArrayLike, statistic: Named) -> float:
    """The least fraction of the sample whose replacement carries the statistic past all bounds.

    Points are replaced by values far away on one side or on both, and by copies of the median,
    which can empty a ratio's denominator. A ratio that cannot grow without bound (γ, τ,
    the medcouple …) counts as broken once the replaced points alone decide its value.

    References
    ----------
    Elamir, A Robust Moment System Based on Absolute Deviations and Quantile Slicing, §5.2.

    Examples
    --------
    >>> breakdown_point(np.arange(20) ** 2, "phi3")
    0.25
    """
    values, of_rows = _values(sample), _of_rows(statistic)
    n, spread = len(values), np.ptp(values)
    if not (0 < spread < np.inf and np.isfinite(of_rows(values[None, :])[0])):
        raise InputError("the sample must be finite and varied enough to define the statistic")
    clean = (values - np.median(values)) / spread
    is_bounded = isinstance(statistic, str) and find_statistic(statistic).is_bounded

    def breaks(count: int) -> bool:
        near, far = (of_rows(_spoilt(clean, count, distance)) for distance in (1e20, 1e40))
        broken = ~np.isfinite(far) | (np.abs(far) > 1e10 * np.maximum(np.abs(near), 1))
        if is_bounded:
            with_other_data = of_rows(_spoilt(np.expm1(clean), count, 1e40))
            broken[0] |= abs(far[0] - with_other_data[0]) < 1e-13
        return bool(broken.any())

    # Doubling comes first: twice the points that break a ratio can bound it again, by its scale.
    holds, broken = 0, 1
    while not breaks(broken):
        if broken == n:
            return 1.0
        holds, broken = broken, min(2 * broken, n)
    while broken - holds > 1:
        middle = (holds + broken) // 2
        holds, broken = (holds, middle) if breaks(middle) else (middle, broken)
    return broken / n


def _spoilt(clean: Floats, count: int, distance: float) -> Floats:
    """The sorted sample with `count` points replaced, in each of four ways."""
    n, far = len(clean), distance * np.exp(np.arange(count) / count)  # even gaps could cancel
    rows = np.tile(clean, (4, 1))
    rows[0, :count] = far
    rows[1, n - count :] = -far
    rows[2, :count] = far * (-1) ** np.arange(count)
    rows[3, :count] = clean[n // 2]
    return rows


def _values(sample: ArrayLike) -> Floats:
    batch = one_sample(sample, "raise")
    if batch.n == 0:
        raise InputError("the sample is empty")
    return batch.rows[0] + batch.offset


def _of_rows(statistic: Named) -> Callable[[Floats], Floats]:
    if callable(statistic):
        return lambda rows: np.array([statistic(row.copy()) for row in rows], dtype=float)
    parsed = [find_statistic(statistic)]
    return lambda rows: evaluate_statistics(SortedBatch.of(rows), parsed)[0]

"""Statistics of samples: the MAD and MedAD moments by order, and any other by name."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from madmoments.arrays import Floats
from madmoments.errors import InputError, MomentWarning
from madmoments.moments.inputs import VALUES_PER_BATCH, Axis, NanPolicy, SamplesAlongAxis
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import SliceConvention, Statistic, evaluate_statistics
from madmoments.moments.statistics.table import find_statistic, of_orders

_BATCH_VALUES = (
    8 * VALUES_PER_BATCH
)  # so little follows the sort that fewer calls repay cache misses


def mad_moment(
    sample: ArrayLike,
    order: ArrayLike | None = None,
    *,
    axis: Axis = 0,
    standardize: bool = True,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    slices: SliceConvention = "balanced",
    sorted: bool = False,
) -> Any:
    """Sample MAD moments: δ1 = m, the median; δ2 = mean |x − m|; and from order 3,

        δ_r = Σ_a (−1)^(a+1) mean(|x − m| · 1{x in slice a}),   a = 0 … r − 2,

    over r − 1 quantile slices of equal mass.

    Parameters
    ----------
    sample
        Real numbers in any container that `scipy.stats` takes. Masked values are left out.
    order
        A positive integer or a list of them, 1 to 4 by default. A list runs along the
        result's first axis.
    axis, nan_policy, keepdims, sorted
        As in `scipy.stats.lmoment`, but values wrongly said to be sorted are sorted all the same.
    standardize
        Divide orders 3 and up by order 2, giving the ratios γ_r.
    slices
        "balanced" shares a point on an edge between its two slices, so that each holds the
        same mass. "literal" cuts at type-7 quantiles, as the paper's notation reads.

    References
    ----------
    Elamir, A Robust Moment System Based on Absolute Deviations and Quantile Slicing, §3.1.

    Examples
    --------
    >>> mad_moment([1, 2, 4, 8, 16, 32, 64], standardize=False).round(3).tolist()
    [8.0, 15.0, 10.143, -12.714]
    """
    statistics = of_orders(("delta", "gamma"), order, standardize)
    values = _values(
        SamplesAlongAxis(sample, axis, nan_policy, sorted), statistics, keepdims, slices
    )
    return values[0] if order is not None and np.ndim(order) == 0 else values


def medad_moment(
    sample: ArrayLike,
    order: ArrayLike | None = None,
    *,
    axis: Axis = 0,
    standardize: bool = True,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    slices: SliceConvention = "balanced",
    sorted: bool = False,
) -> Any:
    """Sample MedAD moments: φ1 = m, the median; φ2 = median |x − m|; and from order 3,

        φ_r = Σ_a (−1)^(a+1) median(|x − m| within slice a),   a = 0 … r − 2.

    The parameters are those of `mad_moment`; the ratios are ψ_r = φ_r / φ2.

    References
    ----------
    Elamir, A Robust Moment System Based on Absolute Deviations and Quantile Slicing, §5.1.

    Examples
    --------
    >>> medad_moment([1, 2, 4, 8, 16, 32, float("inf")], standardize=False).tolist()
    [8.0, 7.0, 18.0, -26.0]
    """
    statistics = of_orders(("phi", "psi"), order, standardize)
    values = _values(
        SamplesAlongAxis(sample, axis, nan_policy, sorted), statistics, keepdims, slices
    )
    return values[0] if order is not None and np.ndim(order) == 0 else values


def statistic(
    sample: ArrayLike,
    name: str,
    *,
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    sorted: bool = False,
) -> Any:
    """Any statistic by its name, such as "psi3", "tau4_t1", "bowley" or "medcouple".

    docs/theory.md defines them all. The other parameters are those of `mad_moment`.

    References
    ----------
    Elamir and Seheult (2003) for trimmed L-moments; Brys, Hubert and Struyf for the medcouple.

    Examples
    --------
    >>> round(float(statistic([1, 2, 4, 8, 16, 32, 64], "bowley")), 4)
    0.5238
    """
    return _values(
        SamplesAlongAxis(sample, axis, nan_policy, sorted), [find_statistic(name)], keepdims
    )[0]


def _values(
    samples: SamplesAlongAxis,
    statistics: list[Statistic],
    keepdims: bool,
    slices: SliceConvention = "balanced",
) -> Floats:
    if slices not in ("balanced", "literal"):
        raise InputError(f"slices is 'balanced' or 'literal', not {slices!r}")
    result = np.full((len(statistics), samples.size), np.nan)
    reason = None
    for positions, batch in samples.batches(_BATCH_VALUES):
        result[:, positions] = values = evaluate_statistics(batch, statistics, slices)
        if reason is None and np.isnan(values).any():
            index, row = np.argwhere(np.isnan(values))[0]
            reason = why_undefined(batch, row, statistics[index])
    if reason:
        warnings.warn(f"Some moments are NaN: {reason}.", MomentWarning, stacklevel=3)
    return result.reshape(len(statistics), *(samples.kept_shape if keepdims else samples.shape))


def why_undefined(batch: SortedBatch, row: int, statistic: Statistic) -> str:
    """The reason that a statistic of one row is NaN or infinite."""
    values = batch.rows[row]
    if batch.n == 0:
        return "the sample is empty"
    if batch.n < statistic.minimum_n:
        what = statistic.name if statistic.trim else f"order {statistic.order}"
        return f"{what} needs at least {statistic.minimum_n} values, not {batch.n}"
    if values[0] == values[-1]:
        return "the sample is constant"
    if np.isinf(values[[0, -1]]).any():
        return "the sample holds infinite values"
    if batch.has_ties(2)[row]:
        return "ties make the scale zero or empty a slice"
    return "the values are too large for floating point"

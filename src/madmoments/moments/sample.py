"""The public functions for statistics of samples: MAD and MedAD moments by order, others by name.

They look the statistics up in `statistics/table.py`, and evaluate them on one sorted batch after
another.
"""

from __future__ import annotations

import warnings

import numpy as np
from numpy.typing import ArrayLike

from madmoments.arrays import Floats
from madmoments.errors import InputError, MomentWarning
from madmoments.moments.inputs import VALUES_PER_BATCH, Axis, NanPolicy, SamplesAlongAxis
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import SliceConvention, Statistic, evaluate_statistics
from madmoments.moments.statistics.table import find_statistic, statistics_of_orders

# Little work follows the sort here, so larger batches save more in calls than they cost in cache
# misses.
_VALUES_PER_LARGE_BATCH = 8 * VALUES_PER_BATCH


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
) -> Floats:
    """Return the MAD (mean absolute deviation) moments of one sample or of many.

    The first moment δ₁ is the median m of the values x, and the second moment δ₂ is the mean of
    |x − m|. For an order r ≥ 3, cut the sorted sample into r − 1 slices of equal mass, numbered
    a = 0 … r − 2 from the left. Then

        δᵣ = Σₐ (−1)ᵃ⁺¹ mean(|x − m| · 1{x in slice a}),

    where 1{…} is 1 if its condition holds, and 0 otherwise.

    Parameters
    ----------
    sample : array_like
        Real numbers in any container that `scipy.stats` takes. Masked values are left out, and an
        infinite value counts as data.
    order : int or list of int, optional
        A positive integer or a list of them. The default is 1 to 4.
    standardize : bool, default True
        If true, the orders from 3 give the ratios γᵣ = δᵣ / δ₂.
    slices : {"balanced", "literal"}, default "balanced"
        "balanced" shares a value on an edge between its two slices, so that all slices hold the
        same mass. "literal" cuts at type-7 quantiles, as the notation of the paper reads.
    axis : int, tuple of int or None, default 0
        The axis or axes along which each sample lies. None makes the whole array one sample.
    nan_policy : {"propagate", "omit", "raise"}, default "propagate"
        "propagate" gives NaN for a sample with a NaN, "omit" leaves NaN out, and "raise" refuses.
    keepdims : bool, default False
        If true, the axes of the samples stay in the result, with length 1.
    sorted : bool, default False
        If true, samples that are already in ascending order are not sorted again. Any others are
        sorted all the same.

    Returns
    -------
    numpy.ndarray or numpy.float64
        The first axis runs over the orders, unless `order` is a single integer. The other axes are
        those of `sample` without `axis`. A moment that a sample does not define is NaN, and a
        `MomentWarning` gives the reason.

    References
    ----------
    Elamir, A Robust Moment System Based on Absolute Deviations and Quantile Slicing, §3.1.

    Examples
    --------
    >>> mad_moment([1, 2, 4, 8, 16, 32, 64], standardize=False).round(3).tolist()
    [8.0, 15.0, 10.143, -12.714]
    """
    statistics = statistics_of_orders("delta", "gamma", order, standardize)
    samples = SamplesAlongAxis(sample, axis, nan_policy, sorted)
    values = _evaluate(samples, statistics, keepdims, slices)
    is_single_order = order is not None and np.ndim(order) == 0
    return values[0] if is_single_order else values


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
) -> Floats:
    """Return the MedAD (median absolute deviation) moments of one sample or of many.

    The first moment φ₁ is the median m of the values x, and the second moment φ₂ is the median of
    |x − m|, with no factor 1.4826. For an order r ≥ 3, cut the sorted sample into r − 1 slices of
    equal mass, numbered a = 0 … r − 2 from the left. Then

        φᵣ = Σₐ (−1)ᵃ⁺¹ median(|x − m| within slice a).

    Parameters
    ----------
    sample : array_like
        Real numbers in any container that `scipy.stats` takes. Masked values are left out, and an
        infinite value counts as data.
    order : int or list of int, optional
        A positive integer or a list of them. The default is 1 to 4.
    standardize : bool, default True
        If true, the orders from 3 give the ratios ψᵣ = φᵣ / φ₂.
    slices : {"balanced", "literal"}, default "balanced"
        "balanced" shares a value on an edge between its two slices, so that all slices hold the
        same mass. "literal" cuts at type-7 quantiles, as the notation of the paper reads.
    axis : int, tuple of int or None, default 0
        The axis or axes along which each sample lies. None makes the whole array one sample.
    nan_policy : {"propagate", "omit", "raise"}, default "propagate"
        "propagate" gives NaN for a sample with a NaN, "omit" leaves NaN out, and "raise" refuses.
    keepdims : bool, default False
        If true, the axes of the samples stay in the result, with length 1.
    sorted : bool, default False
        If true, samples that are already in ascending order are not sorted again. Any others are
        sorted all the same.

    Returns
    -------
    numpy.ndarray or numpy.float64
        The first axis runs over the orders, unless `order` is a single integer. The other axes are
        those of `sample` without `axis`. A moment that a sample does not define is NaN, and a
        `MomentWarning` gives the reason.

    References
    ----------
    Elamir, A Robust Moment System Based on Absolute Deviations and Quantile Slicing, §5.1.

    Examples
    --------
    >>> medad_moment([1, 2, 4, 8, 16, 32, float("inf")], standardize=False).tolist()
    [8.0, 7.0, 18.0, -26.0]
    """
    statistics = statistics_of_orders("phi", "psi", order, standardize)
    samples = SamplesAlongAxis(sample, axis, nan_policy, sorted)
    values = _evaluate(samples, statistics, keepdims, slices)
    is_single_order = order is not None and np.ndim(order) == 0
    return values[0] if is_single_order else values


def statistic(
    sample: ArrayLike,
    name: str,
    *,
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    keepdims: bool = False,
    sorted: bool = False,
) -> Floats:
    """Return any named statistic of one sample or of many.

    Parameters
    ----------
    sample : array_like
        Real numbers in any container that `scipy.stats` takes. Masked values are left out, and an
        infinite value counts as data.
    name : str
        The name of the statistic, such as "psi3", "tau4_t1", "bowley" or "medcouple".
        docs/python.md#statistics lists the names, and docs/theory.md defines the statistics.
    axis : int, tuple of int or None, default 0
        The axis or axes along which each sample lies. None makes the whole array one sample.
    nan_policy : {"propagate", "omit", "raise"}, default "propagate"
        "propagate" gives NaN for a sample with a NaN, "omit" leaves NaN out, and "raise" refuses.
    keepdims : bool, default False
        If true, the axes of the samples stay in the result, with length 1.
    sorted : bool, default False
        If true, samples that are already in ascending order are not sorted again. Any others are
        sorted all the same.

    Returns
    -------
    numpy.ndarray or numpy.float64
        A value for each sample, or a scalar for a single sample. The value is NaN if a sample does
        not define it, and a `MomentWarning` gives the reason.

    References
    ----------
    Elamir and Seheult (2003) for trimmed L-moments; Brys, Hubert and Struyf for the medcouple.

    Examples
    --------
    >>> round(float(statistic([1, 2, 4, 8, 16, 32, 64], "bowley")), 4)
    0.5238
    """
    samples = SamplesAlongAxis(sample, axis, nan_policy, sorted)
    return _evaluate(samples, [find_statistic(name)], keepdims)[0]


def _evaluate(
    samples: SamplesAlongAxis,
    statistics: list[Statistic],
    keepdims: bool,
    slices: SliceConvention = "balanced",
) -> Floats:
    """Return the statistics along the first axis, and warn of the first that is not defined."""
    if slices not in ("balanced", "literal"):
        raise InputError(f"slices is 'balanced' or 'literal', not {slices!r}")
    result = np.full((len(statistics), samples.size), np.nan)
    reason = None
    for positions, batch in samples.batches(_VALUES_PER_LARGE_BATCH):
        values = evaluate_statistics(batch, statistics, slices)
        result[:, positions] = values
        if reason is None and np.isnan(values).any():
            index, row = np.argwhere(np.isnan(values))[0]
            reason = why_undefined(batch, row, statistics[index])
    if reason:
        warnings.warn(f"Some moments are NaN: {reason}.", MomentWarning, stacklevel=3)
    shape = samples.kept_shape if keepdims else samples.shape
    return result.reshape(len(statistics), *shape)


def why_undefined(batch: SortedBatch, row: int, statistic: Statistic) -> str:
    """Explain why a statistic came out as NaN or infinite for one sample of a batch."""
    values = batch.rows[row]
    if batch.n == 0:
        return "the sample is empty"
    if batch.n < statistic.minimum_n:
        is_named_by_order = statistic.name.endswith(str(statistic.order)) and not statistic.trim
        what = f"order {statistic.order}" if is_named_by_order else statistic.name
        return f"{what} needs at least {statistic.minimum_n} values, not {batch.n}"
    if values[0] == values[-1]:
        return "the sample is constant"
    if np.isinf(values[[0, -1]]).any():
        return "the sample holds infinite values"
    if batch.has_ties(2)[row]:
        return "ties make the scale zero or empty a slice"
    return "the values are too large for floating point"

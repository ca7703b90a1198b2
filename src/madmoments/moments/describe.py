"""The public `describe`: a table of a sample's statistics, with intervals and notes of caution.

The intervals come from `intervals.standard_errors`, and the notes from `intervals.diagnostics`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from madmoments.errors import InputError
from madmoments.moments.inputs import (
    NanPolicy,
    check_confidence,
    numeric_columns,
    one_sample,
    unsorted_values,
)
from madmoments.moments.intervals import diagnostics
from madmoments.moments.intervals.calibration import COEFFICIENTS
from madmoments.moments.intervals.sample_influence import estimated_terms
from madmoments.moments.intervals.standard_errors import Interval, statistic_intervals
from madmoments.moments.sample import why_undefined
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import Statistic, evaluate_statistics
from madmoments.moments.statistics.table import find_statistic

DEFAULT_STATISTICS = (
    *("median", "phi2", "psi3", "psi4"),  # MedAD
    *("delta2", "gamma3", "gamma4"),  # MAD
    *("l2", "tau3", "tau4"),  # L-moments
    *("mean", "sd", "skewness", "kurtosis"),  # classical
)

# An interval gets a note below these sample sizes, with and without a small-sample correction.
_RELIABLE_N_CALIBRATED = 50
_RELIABLE_N_UNCALIBRATED = 500
_FEWEST_VALUES_BEYOND = 5  # it also gets a note if it rests on values this near to an end

NO_INTERVAL = "no interval is available"
_DEPENDENT = "neighbouring values are dependent, so use serial=True for intervals that allow for it"
_SORTED = "the values are sorted, which no stationary series is"
WHOLE_SAMPLE_NOTES = (_DEPENDENT, _SORTED)  # each is on every row that has an interval, or on none


def describe(
    sample: ArrayLike | pd.DataFrame,
    *,
    confidence: float = 0.95,
    nan_policy: NanPolicy = "omit",
    statistics: str | Iterable[str] | None = None,
    serial: bool = False,
) -> pd.DataFrame:
    """Tabulate location, scale and shape by the MedAD, MAD, L-moment and classical systems.

    Parameters
    ----------
    sample : array_like or DataFrame
        A one-dimensional sample. For a pandas or polars DataFrame, each numeric column is one.
    confidence : float, default 0.95
        The confidence level of the intervals, between 0 and 1.
    nan_policy : {"omit", "propagate", "raise"}, default "omit"
        "omit" leaves NaN out. With "raise" or "propagate", a NaN is an error.
    statistics : str or list of str, optional
        The name or names of the statistics wanted. The default is the four systems up to order 4.
    serial : bool, default False
        If true, the values are a stationary time series in order of time, and the intervals allow
        for their dependence.

    Returns
    -------
    pandas.DataFrame
        A row for each statistic, indexed by its name, or for a DataFrame by column and name. The
        columns are `estimate`, `se`, `ci_low`, `ci_high`, `system`, `n` (the number of values used)
        and `note`, which is empty unless the row has no interval or there is a reason to
        distrust it.

    References
    ----------
    docs/theory.md#intervals explains the intervals, and docs/theory.md#warnings explains the notes.

    Examples
    --------
    >>> table = describe(np.random.default_rng(1).standard_cauchy(1000))
    >>> table.loc["phi2", "ci_low"] < 1 < table.loc["phi2", "ci_high"]
    np.True_
    >>> table.loc["delta2", "note"]
    'tails too heavy for this interval'
    """
    check_confidence(confidence)
    wanted = choose_statistics(statistics)
    columns = numeric_columns(sample)
    if columns is None:
        return _describe_one(sample, nan_policy, wanted, confidence, serial)
    tables = [
        _describe_one(values, nan_policy, wanted, confidence, serial) for _, values in columns
    ]
    table = pd.concat(tables)
    # A label that is a tuple stays one label, and does not become several levels of the index.
    labels = pd.Index([label for label, _ in columns], tupleize_cols=False)
    index = pd.MultiIndex.from_arrays([labels.repeat(len(wanted)), table.index])
    return table.set_axis(index.set_names("column", level=0))


def choose_statistics(names: str | Iterable[str] | None) -> list[Statistic]:
    """Look up one name or several, and drop repeats. None gives the default statistics."""
    if names is None:
        names = DEFAULT_STATISTICS
    elif isinstance(names, str) or not isinstance(names, Iterable):
        names = [names]
    statistics = [find_statistic(name) for name in names]
    if not statistics:
        raise InputError("name at least one statistic, or leave `statistics` out")
    return list(dict.fromkeys(statistics))


class _SampleChecks(NamedTuple):
    """What the diagnostics found in a sample."""

    tail_shape: float  # the generalised Pareto shape of the heavier tail, or 0 for light tails
    has_ignored_dependence: bool  # neighbours are dependent, but `serial` is false
    is_sorted_series: bool  # `serial` is true, but the values are in sorted order


def _describe_one(
    sample: ArrayLike,
    nan_policy: NanPolicy,
    statistics: list[Statistic],
    confidence: float,
    serial: bool,
) -> pd.DataFrame:
    batch = one_sample(sample, nan_policy)
    unsorted = unsorted_values(sample)
    has_ignored_dependence = not serial and bool(diagnostics.is_serially_dependent(unsorted))
    is_sorted_series = serial and bool(diagnostics.is_monotone(unsorted))
    series = unsorted if serial else None
    del unsorted  # this copy can be large, and only a time series needs it further

    intervals = statistic_intervals(batch, statistics, confidence, series)
    errors = [interval.se[0] for interval in intervals]
    estimates = evaluate_statistics(batch, statistics)[:, 0]
    checks = _SampleChecks(
        tail_shape=diagnostics.tail_shape(batch)[0],
        has_ignored_dependence=has_ignored_dependence,
        is_sorted_series=is_sorted_series,
    )
    notes = [
        _note(batch, checks, statistic, estimate, interval)
        for statistic, estimate, interval in zip(statistics, estimates, intervals, strict=True)
    ]
    return pd.DataFrame(
        {
            "estimate": estimates,
            "se": errors,
            "ci_low": [interval.low[0] for interval in intervals],
            "ci_high": [interval.high[0] for interval in intervals],
            "system": [statistic.system for statistic in statistics],
            "n": batch.n,
            "note": notes,
        },
        index=pd.Index([statistic.name for statistic in statistics], name="statistic"),
    )


def _note(
    batch: SortedBatch,
    checks: _SampleChecks,
    statistic: Statistic,
    estimate: float,
    interval: Interval,
) -> str:
    """Return the reasons to distrust one row of the table, or "" if there are none."""
    if not np.isfinite(estimate):
        return why_undefined(batch, 0, statistic)
    with np.errstate(all="ignore"):
        terms = estimated_terms(batch, statistic)
    is_too_heavy = diagnostics.is_too_heavy(checks.tail_shape, statistic)
    if not terms:  # this statistic never has an interval
        if is_too_heavy:
            return f"tails too heavy for this statistic; {NO_INTERVAL}"
        return NO_INTERVAL

    is_calibrated = statistic.name in COEFFICIENTS
    reliable_n = _RELIABLE_N_CALIBRATED if is_calibrated else _RELIABLE_N_UNCALIBRATED
    reasons = []
    if statistic.quantile_level is not None:
        # Limits that are order statistics hold at any sample size, and with ties.
        if np.isnan(interval.low[0]):
            reasons.append("too few values beyond this quantile for an interval")
    else:
        # A statistic whose breakdown point is b rests on the values that lie b·n from each end.
        values_beyond = batch.n * (statistic.breakdown or 0.5)
        if batch.n < reliable_n or values_beyond < _FEWEST_VALUES_BEYOND:
            reasons.append("too few values for this interval")
        if diagnostics.do_ties_matter(batch, terms, interval.se[0]):
            reasons.append("too many ties for this interval")
    if is_too_heavy:
        reasons.append("tails too heavy for this interval")
    if checks.has_ignored_dependence:
        reasons.append(_DEPENDENT)
    if checks.is_sorted_series:
        reasons.append(_SORTED)
    if not reasons and np.isnan(interval.se[0]):
        reasons.append("no standard error here")
    return "; ".join(reasons)

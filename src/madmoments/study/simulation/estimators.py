"""Applies an experiment's estimators to one block of samples.

This is the step from samples to estimates. A "method" is any of three kinds of estimator: a
built-in statistic, a way of fitting a family, or a function of the user's. An "estimand" is one
of the numbers that a method estimates. Every method sees the same samples.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators.methods import estimate_parameters
from madmoments.fitting.families.table import lookup
from madmoments.fitting.intervals import uncertainty
from madmoments.moments.intervals.standard_errors import (
    Interval,
    normal_interval,
    statistic_intervals,
)
from madmoments.moments.sample import why_undefined
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import evaluate_statistics
from madmoments.moments.statistics.table import find_statistic
from madmoments.study.design import Estimators, FitDesign, ReplicationResults, UserEstimator
from madmoments.study.simulation.streams import Block
from madmoments.study.simulation.user_estimators import apply_user_estimator
from madmoments.study.summary.measures import INTERVAL_PARTS


class _MethodResults(NamedTuple):
    """What one method gave for the samples of a block."""

    method: str
    estimates: Floats  # of shape (estimands, samples)
    intervals: list[Interval]  # one for each estimand; empty if the method gives no intervals
    errors: dict[int, str]  # why the method failed, by row of the block
    warnings: dict[int, str]  # what the user's code warned of, by row of the block


def apply_estimators(estimators: Estimators, block: Block) -> ReplicationResults:
    """Return every method's estimates, errors and warnings for the rows in `block.wanted`.

    A replication has NaN in all of a method's columns if the method failed on it, or if its sample
    could not be drawn.

    Vectorised code sees the whole block even when only a few rows are wanted. Its rounding may
    depend on the size of the batch, and an estimate must not depend on how a run is divided.
    """
    every_method = [
        _apply_plugin(each, block, estimators.level) for each in estimators.user_estimators
    ]
    if estimators.statistics or estimators.fits:
        batch = SortedBatch.of(block.samples)
        every_method += _apply_statistics(estimators, batch)
        if estimators.fits:
            every_method += _apply_fits(estimators.fits, estimators.confidence, batch)

    quantities = estimators.quantities
    results = ReplicationResults(columns={}, errors={}, warnings={})
    for outcome in every_method:
        errors = outcome.errors | block.errors  # a failure to draw the sample is the root cause
        warnings = block.warnings | outcome.warnings
        failed_rows = list(errors)
        names = [each.column for each in quantities if each.method == outcome.method]
        for name, values in _as_columns(outcome, names).items():
            values[failed_rows] = np.nan
            results.columns[name] = values[block.wanted]
        results.errors[outcome.method] = _by_replication(block, errors)
        results.warnings[outcome.method] = _by_replication(block, warnings)
    return results


def _as_columns(outcome: _MethodResults, names: list[str]) -> dict[str, Floats]:
    """Return a column for each estimand in `names`, followed by those of its interval."""
    columns = {}
    for i, name in enumerate(names):
        columns[name] = outcome.estimates[i]
        if outcome.intervals:
            for part, values in zip(INTERVAL_PARTS, outcome.intervals[i], strict=True):
                columns[f"{name}.{part}"] = values
    return columns


def _by_replication(block: Block, messages: dict[int, str]) -> dict[int, str]:
    """Keep the messages of the wanted rows, and key them by replication instead of by row."""
    wanted = range(block.wanted.start, block.wanted.stop)
    return {block.first + row: message for row, message in messages.items() if row in wanted}


def _apply_statistics(estimators: Estimators, batch: SortedBatch) -> Iterator[_MethodResults]:
    """Yield each built-in statistic's results. A value that is not finite counts as a failure."""
    statistics = [find_statistic(name) for name in estimators.statistics]
    values = evaluate_statistics(batch, statistics, estimators.slices)
    intervals = []
    if estimators.confidence:
        intervals = statistic_intervals(batch, statistics, estimators.confidence)
    for i, name in enumerate(estimators.statistics):
        failed_rows = np.flatnonzero(~np.isfinite(values[i])).tolist()
        errors = {row: why_undefined(batch, row, statistics[i]) for row in failed_rows}
        yield _MethodResults(name, values[i : i + 1], intervals[i : i + 1], errors, warnings={})


def _apply_fits(
    fits: FitDesign, confidence: float | None, batch: SortedBatch
) -> Iterator[_MethodResults]:
    """Yield each fitting method's results: the family's parameters, then any fitted quantiles."""
    family = lookup(fits.family, fits.shapes)
    for method in fits.methods:
        values, failures = estimate_parameters(family, method, batch)
        errors = {row: reason for reason, rows in failures.items() for row in rows.tolist()}
        intervals = []
        if confidence:
            intervals = uncertainty.fit_intervals(family, method, batch, values, confidence)
        if confidence and fits.quantiles:
            intervals += uncertainty.fit_intervals(
                family, method, batch, values, confidence, fits.quantiles
            )
        if fits.quantiles:
            values = np.vstack([values, family.ppf(np.array([fits.quantiles]), values).T])
        yield _MethodResults(method, values, intervals, errors, warnings={})


def _apply_plugin(estimator: UserEstimator, block: Block, confidence: float) -> _MethodResults:
    """Return the results of one of the user's estimators.

    Standard errors give the normal interval, estimate ± z·se. Confidence limits are taken as they
    are, and the standard error is then NaN.
    """
    parts, errors, warnings = apply_user_estimator(estimator, block)
    # `parts` holds the estimates, then any standard errors or lower and upper limits.
    intervals = []
    if estimator.standard_errors:
        intervals = [
            normal_interval(estimate, se, confidence) for estimate, se in zip(*parts, strict=True)
        ]
    if estimator.limits:  # `low * np.nan` is an array of NaN, for the standard errors
        intervals = [Interval(low * np.nan, low, high) for _, low, high in zip(*parts, strict=True)]
    return _MethodResults(estimator.name, parts[0], intervals, errors, warnings)

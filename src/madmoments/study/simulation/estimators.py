"""Applies an experiment's estimators to one block of samples."""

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
from madmoments.study.simulation.user_estimators import apply_own
from madmoments.study.summary.measures import INTERVAL_PARTS


class _Outcome(NamedTuple):
    method: str
    values: Floats  # a row for each parameter
    intervals: list[Interval]
    errors: dict[int, str]
    warnings: dict[int, str] = {}


def apply_estimators(estimators: Estimators, block: Block) -> ReplicationResults:
    """The estimates for the wanted rows.

    Vectorised code always sees the whole block, because its rounding may depend on the batch.
    """
    outcomes = [_own(own, block, estimators.level) for own in estimators.own]
    if estimators.statistics or estimators.fits:
        batch = SortedBatch.of(block.samples)
        outcomes += _statistics(estimators, batch)
        if estimators.fits:
            outcomes += _fits(estimators.fits, estimators.confidence, batch)
    results, quantities = ReplicationResults({}, {}, {}), estimators.quantities
    for method, values, found, errors, warnings in outcomes:
        errors = errors | block.errors
        failed = list(errors)
        for i, column in enumerate(each.column for each in quantities if each.method == method):
            arrays = {column: values[i]}
            if found:
                names = [f"{column}.{part}" for part in INTERVAL_PARTS]
                arrays |= dict(zip(names, found[i], strict=True))
            for name, array in arrays.items():
                array[failed] = np.nan
                results.columns[name] = array[block.wanted]
        results.errors[method] = _of_wanted(block, errors)
        results.warnings[method] = _of_wanted(block, block.warnings | warnings)
    return results


def _of_wanted(block: Block, messages: dict[int, str]) -> dict[int, str]:
    wanted = range(block.wanted.start, block.wanted.stop)
    return {block.first + row: message for row, message in messages.items() if row in wanted}


def _statistics(estimators: Estimators, batch: SortedBatch) -> Iterator[_Outcome]:
    statistics = [find_statistic(name) for name in estimators.statistics]
    values = evaluate_statistics(batch, statistics, estimators.slices)
    found = (
        statistic_intervals(batch, statistics, estimators.confidence)
        if estimators.confidence
        else []
    )
    for i, name in enumerate(estimators.statistics):
        failed = np.flatnonzero(~np.isfinite(values[i])).tolist()
        errors = {row: why_undefined(batch, row, statistics[i]) for row in failed}
        yield _Outcome(name, values[i : i + 1], found[i : i + 1], errors)


def _fits(fits: FitDesign, confidence: float | None, batch: SortedBatch) -> Iterator[_Outcome]:
    family = lookup(fits.family, fits.shapes)
    for method in fits.methods:
        values, failures = estimate_parameters(family, method, batch)
        errors = {row: reason for reason, rows in failures.items() for row in rows.tolist()}
        found = []
        if confidence:
            found = uncertainty.fit_intervals(family, method, batch, values, confidence)
        if confidence and fits.quantiles:
            found += uncertainty.fit_intervals(
                family, method, batch, values, confidence, fits.quantiles
            )
        if fits.quantiles:
            values = np.vstack([values, family.ppf(np.array([fits.quantiles]), values).T])
        yield _Outcome(method, values, found, errors)


def _own(own: UserEstimator, block: Block, confidence: float) -> _Outcome:
    table, errors, warnings = apply_own(own, block)
    found = []
    if own.standard_errors:
        found = [normal_interval(value, se, confidence) for value, se in zip(*table, strict=True)]
    if own.limits:
        found = [Interval(low * np.nan, low, high) for _, low, high in zip(*table, strict=True)]
    return _Outcome(own.name, table[0], found, errors, warnings)

"""Applies an experiment's estimators to one block of samples."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from madmoments.errors import InputError
from madmoments.fitting import uncertainty
from madmoments.fitting.families import lookup
from madmoments.fitting.methods import estimate
from madmoments.moments.intervals import Interval, intervals, normal_interval
from madmoments.moments.sample import why_undefined
from madmoments.moments.sorted import Floats, Sorted
from madmoments.moments.statistic import evaluate
from madmoments.moments.systems import parse
from madmoments.study.design import Estimators, Fits, OwnEstimator
from madmoments.study.simulation.plugins import as_floats, attempt
from madmoments.study.simulation.streams import Block
from madmoments.study.summary.measures import INTERVAL_PARTS


class Results(NamedTuple):
    columns: dict[str, Floats]
    errors: dict[str, dict[int, str]]  # by method, then by replication (from 0)


class _Outcome(NamedTuple):
    method: str
    values: Floats  # a row for each parameter
    intervals: list[Interval]
    errors: dict[int, str]


def apply(estimators: Estimators, block: Block) -> Results:
    """The estimates for the wanted rows.

    Vectorised code always sees the whole block, because its rounding may depend on the batch.
    """
    outcomes = [_own(own, block, estimators.level) for own in estimators.own]
    if estimators.statistics or estimators.fits:
        batch = Sorted.of(block.samples)
        outcomes += _statistics(estimators, batch)
        if estimators.fits:
            outcomes += _fits(estimators.fits, estimators.confidence, batch)
    results, quantities = Results({}, {}), estimators.quantities
    for method, values, found, errors in outcomes:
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
        results.errors[method] = {
            block.first + row: message
            for row, message in errors.items()
            if block.wanted.start <= row < block.wanted.stop
        }
    return results


def _statistics(estimators: Estimators, batch: Sorted) -> Iterator[_Outcome]:
    statistics = [parse(name) for name in estimators.statistics]
    values = evaluate(batch, statistics, estimators.slices)
    found = intervals(batch, statistics, estimators.confidence) if estimators.confidence else []
    for i, name in enumerate(estimators.statistics):
        failed = np.flatnonzero(~np.isfinite(values[i])).tolist()
        errors = {row: why_undefined(batch, row, statistics[i]) for row in failed}
        yield _Outcome(name, values[i : i + 1], found[i : i + 1], errors)


def _fits(fits: Fits, confidence: float | None, batch: Sorted) -> Iterator[_Outcome]:
    family = lookup(fits.family, fits.shapes)
    for method in fits.methods:
        values, failures = estimate(family, method, batch)
        errors = {row: reason for reason, rows in failures.items() for row in rows.tolist()}
        found = []
        if confidence:
            found = uncertainty.intervals(family, method, batch.n, values, confidence)
        yield _Outcome(method, values, found, errors)


def _own(own: OwnEstimator, block: Block, confidence: float) -> _Outcome:
    size = len(block.samples)
    table = np.full((1 + own.standard_errors, len(own.estimates), size), np.nan)
    errors: dict[int, str] = {}

    def call(rows: slice, *key: int) -> str | None:
        samples = block.samples[rows].copy()  # the function may sort or alter it
        result = attempt(
            own.plugin,
            samples if own.plugin.vectorized else samples[0],
            own.options,
            block.seeds("estimator", *key),
            partial(_as_table, own, len(samples)),
        )
        if isinstance(result, str):
            return result
        table[:, :, rows] = result
        return None

    wanted = [row for row in range(size)[block.wanted] if row not in block.errors]
    # Where a call on the whole block fails, single rows show which samples are to blame.
    if not own.plugin.vectorized or call(slice(None)) is not None:
        for row in wanted:
            if (message := call(slice(row, row + 1), row)) is not None:
                errors[row] = message
    for row in np.flatnonzero(~np.isfinite(table[0]).all(axis=0)).tolist():
        kind = "NaN" if np.isnan(table[0, :, row]).any() else "an infinite value"
        errors.setdefault(row, f"the function returned {kind}")
    found = []
    if own.standard_errors:
        found = [normal_interval(value, se, confidence) for value, se in zip(*table, strict=True)]
    return _Outcome(own.name, table[0], found, errors)


def _as_table(own: OwnEstimator, rows: int, result: Any) -> Floats:
    if own.standard_errors and not (isinstance(result, tuple | list) and len(result) == 2):
        raise InputError("with standard_errors, return a pair (estimates, standard errors)")
    return np.array(
        [_as_rows(own, rows, each) for each in (result if own.standard_errors else [result])]
    )


def _as_rows(own: OwnEstimator, rows: int, result: Any) -> Floats:
    """A row for each estimand, from a mapping, a sequence, or an array with a sample a row."""
    if isinstance(result, Mapping):
        result = [result[name] for name in own.estimates]
    if isinstance(result, np.ndarray):
        return as_floats(result, (rows, len(own.estimates))).T
    return as_floats(result, (len(own.estimates), rows))

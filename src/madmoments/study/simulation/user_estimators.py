"""Applies one of the user's estimators to a block of samples, for `estimators` to collect.

The function takes one sample or, if it is vectorised, an array with a sample in each row. What it
returns has up to three "parts": the estimates alone, the estimates and their standard errors, or
the estimates and their lower and upper confidence limits.
"""

from typing import NamedTuple

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.study.design import P_VALUE, UserEstimator
from madmoments.study.simulation.calls import Call
from madmoments.study.simulation.parse_results import (
    as_estimates,
    as_p_value,
    split_limits,
    split_standard_errors,
)
from madmoments.study.simulation.plugins import CallResult, call_plugin
from madmoments.study.simulation.streams import ESTIMATOR, Block, row_seeds


class UserEstimates(NamedTuple):
    """What one of the user's estimators gave for a block."""

    parts: Floats  # of shape (parts, estimands, rows of the block); part 0 holds the estimates
    errors: dict[int, str]  # by row of the block
    warnings: dict[int, str]  # by row of the block


def apply_user_estimator(estimator: UserEstimator, block: Block) -> UserEstimates:
    """Apply an estimator to a block. Only the results for `block.wanted` are sure to be complete.

    A vectorised function is first called once on many rows. Any wanted row that is still without
    an estimate then gets a call of its own, so that a failure costs only the samples that cause
    it. If the first call gave a warning, every wanted row gets a call of its own to show which
    samples warn, but the estimates of the first call stand.
    """
    block_size, n = block.samples.shape
    estimand_count = len(estimator.estimates)
    # The estimates are one part, any standard errors are one more, and any limits are two more.
    part_count = 1 + estimator.standard_errors + 2 * estimator.limits
    parts = np.full((part_count, estimand_count, block_size), np.nan)
    errors: dict[int, str] = {}
    warnings: dict[int, str] = {}
    slug = block.scenario.slug
    block_seeds = block.seeds(ESTIMATOR)

    def call_on_rows(start: int, stop: int, seeds: np.random.SeedSequence) -> CallResult:
        samples = block.samples[start:stop].copy()  # the function may sort or alter its argument
        return call_plugin(
            estimator.plugin,
            samples if estimator.plugin.vectorized else samples[0],
            estimator.options,
            seeds,
            lambda result: _parse_parts(estimator, stop - start, result),
            Call(estimator.name, slug, block.first + start + 1, block.first + stop),
        )

    rows_done = 0
    batch_warning = ""
    if estimator.plugin.vectorized:
        batch_size = _unambiguous_batch_size(block_size, (part_count, estimand_count, n))
        values, _, batch_warning = call_on_rows(0, batch_size, block_seeds)
        if values is not None:
            parts[:, :, :batch_size] = values
            rows_done = batch_size

    first_single_row = max(block.wanted.start, 0 if batch_warning else rows_done)
    for row in range(first_single_row, block.wanted.stop):
        if row in block.errors:  # its sample could not be drawn
            continue
        values, error, warning = call_on_rows(row, row + 1, row_seeds(block_seeds, row))
        if warning:
            warnings[row] = warning
        if row < rows_done:
            continue
        if values is None:
            errors[row] = error
        else:
            parts[:, :, row : row + 1] = values

    # A warning that no single row repeats is counted once, against the block's first row.
    if batch_warning and rows_done and block.wanted.start == 0 and not warnings:
        warnings[0] = batch_warning
    return UserEstimates(parts, _invalid_results(estimator, parts) | errors, warnings)


def _unambiguous_batch_size(block_size: int, other_lengths: tuple[int, ...]) -> int:
    """Return the most rows, up to `block_size`, that differ in number from all `other_lengths`.

    If a batch had as many rows as a sample has values, for example, a function that works along
    the wrong axis would return the right shape, and the mistake would go unseen.
    """
    size = block_size
    while size > 1 and size in other_lengths:
        size -= 1
    return size


def _parse_parts(estimator: UserEstimator, rows: int, result: object) -> Floats:
    """Turn what the function returned into an array of shape (parts, estimands, rows)."""
    if estimator.standard_errors:
        parts = split_standard_errors(result)
    elif estimator.limits:
        parts = split_limits(result)
    else:
        parts = [result]
    if estimator.estimates == [P_VALUE]:
        parts = [as_p_value(result)]
    return np.array([as_estimates(part, estimator.estimates, rows) for part in parts])


def _invalid_results(estimator: UserEstimator, parts: Floats) -> dict[int, str]:
    """Return an error message for each row whose numbers cannot be right.

    A row with several faults gets the message of the last one.
    """
    estimates = parts[0]  # then come the standard errors, or the lower and the upper limits
    faults: dict[str, Flags] = {}  # each of shape (estimands, rows)
    if estimator.standard_errors:
        faults["a negative standard error"] = parts[-1] < 0
    if estimator.limits:
        faults["a lower limit above the upper"] = parts[1] > parts[-1]
    if estimator.estimates == [P_VALUE]:
        faults["a p-value outside 0 to 1"] = np.abs(estimates - 0.5) > 0.5
    faults["an infinite value"] = np.isinf(estimates)
    faults["NaN"] = np.isnan(estimates)

    errors = {}
    for fault, has_fault in faults.items():
        for row in np.flatnonzero(has_fault.any(axis=0)).tolist():
            errors[row] = f"the function returned {fault}"
    return errors

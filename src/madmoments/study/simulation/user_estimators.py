"""Applies one of the user's estimators to a block of samples."""

from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.study.design import P_VALUE, UserEstimator
from madmoments.study.simulation.calls import Call
from madmoments.study.simulation.parse_results import as_estimates, as_p_value, as_pair, as_triple
from madmoments.study.simulation.plugins import Attempt, attempt
from madmoments.study.simulation.streams import Block, child


def apply_own(own: UserEstimator, block: Block) -> tuple[Floats, dict[int, str], dict[int, str]]:
    """The values by (part, estimand, row); errors and warnings by row. Part 0 is the estimate."""
    (size, n), slug, seeds = block.samples.shape, block.scenario.slug, block.seeds("estimator")
    table = np.full((1 + own.standard_errors + 2 * own.limits, len(own.estimates), size), np.nan)
    errors: dict[int, str] = {}
    warnings: dict[int, str] = {}

    def call(start: int, stop: int, seeds: np.random.SeedSequence) -> Attempt:
        samples = block.samples[start:stop].copy()  # the function may sort or alter it
        return attempt(
            own.plugin,
            samples if own.plugin.vectorized else samples[0],
            own.options,
            seeds,
            lambda result: _read(own, stop - start, result),
            Call(own.name, slug, block.first + start + 1, block.first + stop),
        )

    done, whole = 0, Attempt(None, "", "")
    if own.plugin.vectorized:
        # With as many rows as parts, estimands or values in a sample, a wrong axis would go unseen.
        taken = len(table), len(own.estimates), n
        rows = next(k for k in range(size, 0, -1) if k == 1 or k not in taken)
        whole = call(0, rows, seeds)
        if whole.values is not None:
            done, table[:, :, :rows] = rows, whole.values
    # Where a call on the whole block fails or warns, single rows show which samples are to blame.
    for row in range(max(block.wanted.start, 0 if whole.warning else done), block.wanted.stop):
        if row not in block.errors:
            values, error, warning = call(row, row + 1, child(seeds, row))
            if warning:
                warnings[row] = warning
            if row >= done and values is None:
                errors[row] = error
            elif row >= done:
                table[:, :, row : row + 1] = values
    if whole.warning and done and block.wanted.start == 0 and not warnings:
        warnings[0] = whole.warning
    return table, _impossible(own, table) | errors, warnings


def _read(own: UserEstimator, rows: int, result: Any) -> Floats:
    parts = (
        as_pair(result) if own.standard_errors else as_triple(result) if own.limits else [result]
    )
    if own.estimates == [P_VALUE]:
        parts = [as_p_value(result)]
    return np.array([as_estimates(each, own.estimates, rows) for each in parts])


def _impossible(own: UserEstimator, table: Floats) -> dict[int, str]:
    faults = {
        "a negative standard error": (table[-1] < 0) & own.standard_errors,
        "a lower limit above the upper": (table[1:2] > table[-1]).any(axis=0) & own.limits,
        "a p-value outside 0 to 1": (np.abs(table[0] - 0.5) > 0.5) & (own.estimates == [P_VALUE]),
        "an infinite value": np.isinf(table[0]),
        "NaN": np.isnan(table[0]),
    }
    return {
        row: f"the function returned {fault}"
        for fault, where in faults.items()
        for row in np.flatnonzero(where.any(axis=0)).tolist()
    }

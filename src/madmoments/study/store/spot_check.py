"""Computes a few stored replications again, to learn whether today's code gives the same numbers.

`reuse` asks for this check when madmoments, a library or a method's settings have changed, since
most such changes alter no estimate. It asks in every run if the method uses a plug-in, which may
read an environment variable, a database or anything else that we cannot track.

We compare the replications in which a change is most likely to show: the first few, those with the
smallest and the largest value in each column, and a few that gave no finite value or raised a
warning. A change that affects only other replications goes unnoticed.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from enum import Enum, auto
from itertools import islice
from typing import NamedTuple

import numpy as np

from madmoments.arrays import Floats
from madmoments.study.design import Estimators, ReplicationResults, Scenario
from madmoments.study.simulation.estimators import apply_estimators
from madmoments.study.simulation.streams import Block, block_rows
from madmoments.study.store import parquet
from madmoments.study.store.parquet import StoredShard

TOLERANCE = 1e-7  # of the estimates' spread: far above rounding, far below any Monte Carlo error
_ROUNDING = 1e-13  # of an estimate's own size, which matters when the location dwarfs the spread
_FIRST_REPLICATIONS = 8
_PROBLEMS_PER_KIND = 4
_REPEATS = 8  # of a call that disagrees; a random function with few values may repeat one by chance


class Finding(Enum):
    """What a spot check shows."""

    SAME = auto()
    CHANGED = auto()
    UNREPEATABLE = auto()  # the method disagrees even with itself, so the check can tell nothing


class _Spread(NamedTuple):
    """The centre and the width of the finite values in a column."""

    median: float
    median_deviation: float  # the median distance from the median


def spot_check(
    one_method: Estimators,
    files: list[StoredShard],
    scenario: Scenario,
    draw_block: Callable[[int], Block],
    compares_warnings: bool,
) -> Finding:
    """Find whether a method still gives the stored results in the chosen replications.

    The values must be close, and the same replications must fail. If `compares_warnings` is true,
    the same replications must warn too. Samples are drawn in blocks of consecutive replications,
    and `draw_block` returns the block of a given number.

    A vectorised method is compared on the whole block around a chosen replication, since that
    costs little more. A function that takes one sample at a time is compared on that sample only.
    """
    block_size = block_rows(scenario)
    is_by_row = any(not estimator.plugin.vectorized for estimator in one_method.user_estimators)
    run_length = 1 if is_by_row else block_size  # replications that are compared together
    for position, replications in _choose_replications(one_method, files).items():
        file = files[position]
        stored = parquet.read(file, one_method, file.start, file.stop)
        spreads = {name: _spread(values) for name, values in stored.columns.items()}
        run_starts = {replication // run_length * run_length for replication in replications}
        for run_start in sorted(run_starts):
            start = max(run_start, file.start)
            stop = min(run_start + run_length, file.stop)
            block = draw_block(run_start // block_size)
            rows_of_block = slice(start - block.first, stop - block.first)
            rows_of_file = slice(start - file.start, stop - file.start)
            block = block._replace(wanted=rows_of_block)
            fresh = apply_estimators(one_method, block)
            columns = {name: values[rows_of_file] for name, values in stored.columns.items()}
            if not _columns_agree(fresh.columns, columns, spreads):
                is_repeatable = _is_repeatable(one_method, block, fresh, spreads)
                return Finding.CHANGED if is_repeatable else Finding.UNREPEATABLE
            if _affected(fresh.errors, start, stop) != _affected(stored.errors, start, stop):
                return Finding.CHANGED
            warned = _affected(fresh.warnings, start, stop)
            if compares_warnings and warned != _affected(stored.warnings, start, stop):
                return Finding.CHANGED
    return Finding.SAME


def _is_repeatable(
    one_method: Estimators, block: Block, first: ReplicationResults, spreads: dict[str, _Spread]
) -> bool:
    """Tell whether a method gives its `first` results each time that it sees the same block."""
    if not one_method.user_estimators:
        return True
    repeats = (apply_estimators(one_method, block) for _ in range(_REPEATS))
    return all(_columns_agree(again.columns, first.columns, spreads) for again in repeats)


def _columns_agree(
    fresh: dict[str, Floats], earlier: dict[str, Floats], spreads: dict[str, _Spread]
) -> bool:
    return all(_are_close(values, earlier[name], spreads[name]) for name, values in fresh.items())


def _choose_replications(one_method: Estimators, files: list[StoredShard]) -> dict[int, set[int]]:
    """Choose the replications to compare, and group them by their file's position in `files`."""
    # For each column and sign: the largest sign × value so far, its file and its replication.
    extremes: dict[tuple[str, int], tuple[float, int, int]] = {}
    # For each kind of problem: some pairs of a file and a replication.
    problems: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for position, file in enumerate(files):
        stored = parquet.read(file, one_method, file.start, file.stop)
        for kind, replication in _problems(stored, file.start):
            if len(problems[kind]) < _PROBLEMS_PER_KIND:
                problems[kind].append((position, replication))
        for name, values in stored.columns.items():
            for sign in (-1, 1):
                signed = np.where(np.isfinite(values), sign * values, -np.inf)
                extreme = signed.max(), position, file.start + int(signed.argmax())
                extremes[name, sign] = max(extreme, extremes.get((name, sign), extreme))

    chosen: dict[int, set[int]] = defaultdict(set)
    chosen[0].update(range(files[0].start, files[0].stop)[:_FIRST_REPLICATIONS])
    for _, position, replication in extremes.values():
        chosen[position].add(replication)
    for examples in problems.values():
        for position, replication in examples:
            chosen[position].add(replication)
    return chosen


def _problems(stored: ReplicationResults, start: int) -> Iterator[tuple[str, int]]:
    """Yield (kind, replication) for the first few problems of each kind in a file.

    The kind is a column's name if its value is not finite, and "" for a warning. The file's first
    replication is `start`.
    """
    for name, values in stored.columns.items():
        for row in np.flatnonzero(~np.isfinite(values))[:_PROBLEMS_PER_KIND].tolist():
            yield name, start + row
    for warned in stored.warnings.values():
        for replication in islice(warned, _PROBLEMS_PER_KIND):
            yield "", replication


def _affected(messages: dict[str, dict[int, str]], start: int, stop: int) -> set[int]:
    """Return the replications in start … stop − 1 that have one method's errors or warnings.

    The messages are left out, since a new release may word them differently.
    """
    (by_replication,) = messages.values()
    return {replication for replication in by_replication if start <= replication < stop}


def _spread(values: Floats) -> _Spread:
    finite = values[np.isfinite(values)]
    if not len(finite):
        return _Spread(0.0, 0.0)
    median = float(np.median(finite))
    return _Spread(median, float(np.median(np.abs(finite - median))))


def _are_close(fresh: Floats, stored: Floats, spread: _Spread) -> bool:
    """Tell whether each fresh value y agrees with its stored value x.

    With m the column's median and d its median deviation, a finite x requires

        |y − x| ≤ TOLERANCE (d + |x − m|) + _ROUNDING |x|.

    A tolerance relative to |x| alone would hide real changes in estimates near 10⁹, say. The term
    |x − m| allows for the larger rounding errors of outlying estimates. An infinity or a NaN must
    be reproduced as it is.
    """
    with np.errstate(all="ignore"):
        scale = spread.median_deviation + np.abs(stored - spread.median)
        allowed = TOLERANCE * scale + _ROUNDING * np.abs(stored)
        is_near = (np.abs(fresh - stored) <= allowed) & np.isfinite(stored)
    is_same = (fresh == stored) | (np.isnan(fresh) & np.isnan(stored))
    return bool((is_near | is_same).all())

"""Compares stored estimates with today's, where a change in the code is most likely to show."""

from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from madmoments.arrays import Floats
from madmoments.study.design import Estimators, ReplicationResults, Scenario
from madmoments.study.simulation.estimators import apply_estimators
from madmoments.study.simulation.streams import Block, block_rows
from madmoments.study.store import parquet
from madmoments.study.store.parquet import StoredShard

_FIRST_ROWS = 8
_AWKWARD_ROWS = 4  # of each kind
TOLERANCE = 1e-7  # of the estimates' spread: far above rounding, far below any Monte Carlo error


def agrees(
    alone: Estimators, files: list[StoredShard], scenario: Scenario, block: Callable[[int], Block]
) -> bool:
    """Whether one method still gives what the files hold, in the replications of `_telling`.

    Vectorised code is compared on the whole blocks that hold those, which costs no more.
    """
    size = block_rows(scenario)
    is_by_row = any(not own.plugin.vectorized for own in alone.own)
    for i, rows in _telling(alone, files).items():
        file = files[i]
        stored = parquet.read(file, alone, file.start, file.stop)
        spreads = {name: _spread(values) for name, values in stored.columns.items()}
        starts = rows if is_by_row else {row // size * size for row in rows}
        for first in sorted(starts):
            start, stop = max(first, file.start), min(first + (1 if is_by_row else size), file.stop)
            drawn = block(first // size)
            wanted = slice(start - drawn.first, stop - drawn.first)
            today = apply_estimators(alone, drawn._replace(wanted=wanted))
            for name, values in today.columns.items():
                then = stored.columns[name][start - file.start : stop - file.start]
                if not _close(values, then, *spreads[name]):
                    return False
            if _troubled(today, start, stop) != _troubled(stored, start, stop):
                return False
    return True


def _telling(alone: Estimators, files: list[StoredShard]) -> dict[int, set[int]]:
    """By file: the first replications, each column's two extremes, and some with troubles."""
    chosen = [(0, row) for row in range(files[0].start, files[0].stop)[:_FIRST_ROWS]]
    extremes: dict[tuple[str, int], tuple[float, int, int]] = {}
    awkward: dict[str, list[tuple[int, int]]] = {}
    for i, file in enumerate(files):
        stored = parquet.read(file, alone, file.start, file.stop)
        for kind, row in _awkward(stored, file.start):
            if len(awkward.setdefault(kind, [])) < _AWKWARD_ROWS:
                awkward[kind].append((i, row))
        for name, values in stored.columns.items():
            for sign in (-1, 1):
                signed = np.where(np.isfinite(values), sign * values, -np.inf)
                best = signed.max(), i, file.start + int(signed.argmax())
                extremes[name, sign] = max(best, extremes.get((name, sign), best))
    chosen += [(i, row) for _, i, row in extremes.values()]
    chosen += [each for rows in awkward.values() for each in rows]
    return {i: {row for j, row in chosen if j == i} for i, _ in chosen}


def _awkward(stored: ReplicationResults, start: int) -> Iterator[tuple[str, int]]:
    for name, values in stored.columns.items():
        for row in np.flatnonzero(~np.isfinite(values))[:_AWKWARD_ROWS].tolist():
            yield name, start + row
    for warned in stored.warnings.values():
        yield from (("", row) for row in islice(warned, _AWKWARD_ROWS))


def _troubled(results: ReplicationResults, start: int, stop: int) -> list[set[int]]:
    """The replications that failed, and those that warned. The wording may change."""
    kinds = *results.errors.values(), *results.warnings.values()
    return [{row for row in rows if start <= row < stop} for rows in kinds]


def _spread(values: Floats) -> tuple[float, float]:
    """The median, and the median distance from it."""
    if not len(finite := values[np.isfinite(values)]):
        return 0.0, 0.0
    centre = float(np.median(finite))
    return centre, float(np.median(np.abs(finite - centre)))


def _close(today: Floats, then: Floats, centre: float, spread: float) -> bool:
    with np.errstate(all="ignore"):
        allowed = TOLERANCE * (spread + np.abs(then - centre)) + 1e-13 * np.abs(then)
        is_near = (np.abs(today - then) <= allowed) & np.isfinite(then)
    return bool((is_near | (today == then) | (np.isnan(today) & np.isnan(then))).all())

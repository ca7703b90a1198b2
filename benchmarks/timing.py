"""Timing, and the rows of the table."""

import time
from collections.abc import Callable
from typing import Any

Row = tuple[str, ...]


def best_of(repeats: int, work: Callable[[], Any]) -> tuple[float, Any]:
    """The least time in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def row(work: str, ours: str, peer: str, theirs: str, result: str, target: str, met: bool) -> Row:
    return work, ours, peer, theirs, result, target, "yes" if met else "**no**"


def faster(work: str, ours: float, peer: str, theirs: float, target: float) -> Row:
    ratio = theirs / ours
    result, goal = f"{ratio:,.{1 if ratio < 100 else 0}f}× faster", f"{target:g}× faster"
    goal = "faster" if target == 1 else goal
    return row(work, seconds(ours), peer, seconds(theirs), result, goal, ratio >= target)


def within(work: str, ours: float, peer: str, theirs: float, target: float) -> Row:
    result, goal = f"{ours / theirs:.1f}× its time", f"within {target:g}×"
    return row(work, seconds(ours), peer, seconds(theirs), result, goal, ours <= target * theirs)


def seconds(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{1000 * value:.3g} ms"

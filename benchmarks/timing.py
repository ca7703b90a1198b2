"""Timing, and the rows of the table."""

import time
from collections.abc import Callable
from typing import Any

Row = tuple[str, str, str, str, str]  # work, ours, against, theirs, result


def best_of(repeats: int, work: Callable[[], Any]) -> tuple[float, Any]:
    """The least time in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return min(times), result


def in_turns(repeats: int, *works: Callable[[], Any]) -> list[float]:
    """Each one's least time. Taking turns, they meet any change in the machine's speed alike."""
    turns = [[best_of(1, work)[0] for work in works] for _ in range(repeats)]
    return [min(times) for times in zip(*turns, strict=True)]


def faster(work: str, ours: float, peer: str, theirs: float) -> Row:
    ratio = theirs / ours
    result = f"{ratio:,.{1 if ratio < 100 else 0}f}× faster"
    return work, seconds(ours), peer, seconds(theirs), result


def within(work: str, ours: float, peer: str, theirs: float) -> Row:
    return work, seconds(ours), peer, seconds(theirs), f"{ours / theirs:.2f}× its time"


def seconds(value: float) -> str:
    return f"{value:.3g} s" if value >= 1 else f"{1000 * value:.3g} ms"

"""The peak memory of a whole run, with all its processes."""

import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import psutil

from benchmarks.timing import Row
from benchmarks.workflow import CLONE, TINY, installed, new_folder, run, started, table2


def peak_megabytes(*arguments: Any, **options: Any) -> float:
    """Where the system can tell, a page that processes share counts once."""
    with started(*arguments, **options) as process:
        peak, root = 0, psutil.Process(process.pid)
        while process.poll() is None:
            with suppress(psutil.Error):
                found = [each.memory_full_info() for each in [root, *root.children(recursive=True)]]
                peak = max(peak, sum(getattr(each, "pss", each.rss) for each in found))
            time.sleep(0.1)
    return peak / 1e6


def _row(work: str, ours: float, peer: str, theirs: float) -> Row:
    return work, f"{ours:.0f} MB", peer, f"{theirs:.0f} MB", f"{ours / theirs:.2f}×"


def rows() -> Iterator[Row]:
    # The default size, but spelt out, so that the short run also takes two workers.
    large, small = (
        peak_megabytes(f"{table2(b)}shard_size: 100_000", cores=2) for b in (10**7, 10**5)
    )
    yield _row("Peak memory of Table 2, B = 10⁷", large, "B = 10⁵", small)

    reruns = []
    for version in (installed(), CLONE):
        run(TINY, version, folder := new_folder())
        reruns.append(peak_megabytes(TINY, version, folder))
    yield _row("Peak memory of a rerun, installed", reruns[0], "in the clone", reruns[1])

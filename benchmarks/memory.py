"""The peak memory of the largest job, with its workers, as the replications grow."""

import time
from collections.abc import Iterator
from contextlib import suppress

import psutil

from benchmarks.timing import Row, row
from benchmarks.workflow import started


def _peak_megabytes(replications: int) -> float:
    peak = 0
    with started(2, replications) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                for child in psutil.Process(process.pid).children(recursive=True):
                    if "madmoments.cli.job" in child.cmdline():
                        family = [child, *child.children(recursive=True)]
                        peak = max(peak, sum(each.memory_info().rss for each in family))
            time.sleep(0.1)
    return peak / 1e6


def rows() -> Iterator[Row]:
    small, large = _peak_megabytes(10**5), _peak_megabytes(10**7)
    yield row(
        "Peak memory of a job, B = 10⁷",
        f"{large:.0f} MB",
        "B = 10⁵",
        f"{small:.0f} MB",
        f"{large / small:.2f}×",
        "flat, under 600 MB",
        large < min(600, 1.25 * small),
    )

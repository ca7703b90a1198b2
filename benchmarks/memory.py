"""The peak memory of the largest job, with its workers, as the replications grow."""

import subprocess
import time
from collections.abc import Iterator
from contextlib import suppress

import psutil

from benchmarks.timing import Row
from benchmarks.workflow import started


def peak_megabytes(process: subprocess.Popen, module: str) -> float:
    """Of any process that runs the module, counted with its own children."""
    peak, root = 0, psutil.Process(process.pid)
    while process.poll() is None:
        with suppress(psutil.Error):
            for job in [root, *root.children(recursive=True)]:
                if module in job.cmdline():
                    family = [job, *job.children(recursive=True)]
                    peak = max(peak, sum(each.memory_info().rss for each in family))
        time.sleep(0.1)
    return peak / 1e6


def _table2(replications: int) -> float:
    # The default size, but spelt out, so that the short run also takes two workers.
    with started(2, replications, "shard_size: 100_000") as process:
        return peak_megabytes(process, "madmoments.pipeline.job")


def rows() -> Iterator[Row]:
    small, large = _table2(10**5), _table2(10**7)
    yield (
        "Peak memory of a job, B = 10⁷",
        f"{large:.0f} MB",
        "B = 10⁵",
        f"{small:.0f} MB",
        f"{large / small:.2f}×",
    )

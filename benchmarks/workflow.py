"""Whole runs of the workflow, each in an empty folder."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np

from benchmarks.peer_in_r import time_in_r
from benchmarks.timing import Row, best_of, faster, seconds, within
from madmoments.study.design import Scenario, Source
from madmoments.study.simulation.streams import blocks, first_samples

CORES = os.cpu_count() or 1
METHODS = ["mle", "medad", "quantile", "mgof"]
SCENARIOS = [Scenario(1, Source("cauchy", {}), n) for n in (25, 50, 100)]
MILLION, SUBSET = 10**6, 1000


@contextmanager
def started(
    cores: int, table2_replications: int | None = None, extra: str = ""
) -> Iterator[subprocess.Popen]:
    """A run of the paper, or of Table 2 alone."""
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "madmoments", "run", "--out", folder, f"--cores={cores}"]
        if table2_replications:
            config = Path(folder, "table2.yaml")
            config.write_text(
                f"replications: {table2_replications}\n{extra}\n"
                "experiments: {cauchy: {distributions: cauchy, sample_sizes: [25, 50, 100], "
                f"fit: {{family: cauchy, methods: {METHODS}}}}}}}"
            )
            command.append(str(config))
        with (
            Path(folder, "output").open("w") as log,
            subprocess.Popen(command, stdout=log, stderr=log) as process,
        ):
            yield process
        if process.returncode:
            sys.exit(Path(folder, "output").read_text())


def _time(cores: int, replications: int | None = None, copies: int = 1) -> float:
    start = time.perf_counter()
    with ExitStack() as stack:
        for process in [stack.enter_context(started(cores, replications)) for _ in range(copies)]:
            process.wait()
        return time.perf_counter() - start


def _draw_and_sort(part: int) -> None:
    for scenario in SCENARIOS:
        for block in blocks(scenario, part * MILLION // CORES, (part + 1) * MILLION // CORES):
            block.samples.sort(axis=1)


def rows() -> Iterator[Row]:
    subsets = [np.concatenate(list(first_samples(each, SUBSET))) for each in SCENARIOS]
    in_r = sum(time_in_r(samples, METHODS, CORES) for samples in subsets) * 10_000 / SUBSET
    paper = min(_time(CORES) for _ in range(2))
    yield faster("All of `./reproduce`", paper, "Table 2 alone in R†", in_r)

    with ProcessPoolExecutor(CORES) as pool:
        floor, _ = best_of(3, lambda: list(pool.map(_draw_and_sort, range(CORES))))
    work, ours = "Table 2 at B = 10⁶", min(_time(CORES, MILLION) for _ in range(2))
    yield within(work, ours, "drawing and sorting", floor)

    one, two = _time(1, MILLION), ours if CORES == 2 else _time(2, MILLION)
    limit = 2 * one / _time(1, MILLION, copies=2)
    result = f"{one / two:.2f}×; two independent runs get {limit:.2f}×"
    yield (f"{work}, two cores", seconds(two), "one core", seconds(one), result)

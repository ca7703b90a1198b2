"""`madmoments describe` on ten million rows, against the last release."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks import released
from benchmarks.timing import Row, seconds

COUNT = 10**7


def _describe(path: Path, environment: dict[str, str] | None) -> tuple[float, float]:
    """Seconds and peak megabytes."""
    start, command = time.perf_counter(), [sys.executable, "-Pm", "madmoments", "describe", path]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        assert f"{COUNT:,} values used" in process.stdout.read()
        peak = os.wait4(process.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - start, peak / 1e6


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        csv.write_csv(pa.table({"x": np.random.default_rng(0).standard_t(3, COUNT).round(6)}), path)
        new, old = _describe(path, None), _describe(path, released.environment())
    ours, theirs = (f"{seconds(each[0])}, {each[1]:,.0f} MB" for each in (new, old))
    result = "{:.2f}× its time, {:.2f}× its memory".format(*np.divide(new, old))
    yield ("`describe`, 10⁷ rows", ours, released.NAME, theirs, result)

"""How `madmoments describe` grows from a million rows to ten million."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.memory import peak_megabytes
from benchmarks.timing import Row, seconds


def _describe(count: int) -> tuple[float, float]:
    """Seconds and peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        csv.write_csv(pa.table({"x": np.random.default_rng(0).standard_t(3, count).round(6)}), path)
        start, command = time.perf_counter(), [sys.executable, "-m", "madmoments", "describe", path]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
            peak = peak_megabytes(process, "madmoments")
            assert f"{count:,} values used" in process.communicate()[0]
        return time.perf_counter() - start, peak


def rows() -> Iterator[Row]:
    small, large = _describe(10**6), _describe(10**7)
    ours, theirs = (f"{seconds(each[0])}, {each[1]:,.0f} MB" for each in (large, small))
    ratios = np.divide(large, small)
    result = f"{ratios[0]:.1f}× the time, {ratios[1]:.1f}× the memory"
    yield ("`describe`, 10⁷ rows", ours, "10⁶ rows", theirs, result)

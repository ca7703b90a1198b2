"""`madmoments describe` on ten million rows, against reading them with pandas and sorting them."""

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

from benchmarks.timing import Row, seconds

COUNT = 10**7
READ_AND_SORT = """
import sys, numpy, pandas
values = numpy.sort(pandas.read_csv(sys.argv[1])["x"])
print(f"{len(values):,} values used")
"""


def _cost(*arguments: str | Path) -> tuple[float, float]:
    """Run Python with these arguments, and return its seconds and its peak megabytes."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.PIPE, text=True
    ) as process:
        assert f"{COUNT:,} values used" in process.stdout.read()
        peak = os.wait4(process.pid, 0)[2].ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - start, peak / 1e6


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        csv.write_csv(pa.table({"x": np.random.default_rng(0).standard_t(3, COUNT).round(6)}), path)
        describe = min(_cost("-Pm", "madmoments", "describe", path) for _ in range(2))
        floor = min(_cost("-c", READ_AND_SORT, path) for _ in range(2))
    ours, theirs = (f"{seconds(each[0])}, {each[1]:,.0f} MB" for each in (describe, floor))
    result = "{:.2f}× its time, {:.2f}× its memory".format(*np.divide(describe, floor))
    yield ("`describe`, 10⁷ rows", ours, "`pandas.read_csv` and a sort", theirs, result)

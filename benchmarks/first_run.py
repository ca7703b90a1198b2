"""From a fresh clone to the verdict, with no caches and no uv, against the installation alone."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import Row, within
from benchmarks.workflow import CHECKOUT


def _time_in_fresh_clone(command: list[str], expected: str) -> float:
    """Return the seconds taken to clone and run `command`, which must print `expected`."""
    with tempfile.TemporaryDirectory() as folder:
        clone, path = Path(folder, "a clone"), os.environ["PATH"].split(os.pathsep)
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        environment |= {
            "PYTHON": os.path.realpath(sys.executable),
            "PATH": os.pathsep.join(each for each in path if not shutil.which("uv", path=each)),
        }
        for cache in "XDG_CACHE_HOME", "PIP_CACHE_DIR", "UV_CACHE_DIR", "MPLCONFIGDIR":
            environment[cache] = str(Path(folder, cache))
        start = time.perf_counter()
        subprocess.run(["git", "clone", "-q", CHECKOUT, clone], check=True)
        run = subprocess.run(command, cwd=clone, env=environment, capture_output=True, text=True)
        if run.returncode or expected not in run.stdout + run.stderr:
            sys.exit(run.stdout + run.stderr)
        return time.perf_counter() - start


def rows() -> Iterator[Row]:
    ours = _time_in_fresh_clone(["./reproduce"], "Does the paper reproduce?")
    floor = _time_in_fresh_clone(["./reproduce", "--help"], "Usage:")
    yield within("Clone to verdict, no caches", ours, "cloning and installing alone", floor)

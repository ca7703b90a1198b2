"""From a fresh clone to the verdict, with no caches and no uv, against the last release."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import released
from benchmarks.timing import Row, within


def _clone_to_verdict(commit: str) -> float:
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
        subprocess.run(["git", "clone", "-qn", released.CHECKOUT, clone], check=True)
        subprocess.run(["git", "checkout", "-q", commit], cwd=clone, check=True)
        run = subprocess.run(
            ["./reproduce"], cwd=clone, env=environment, capture_output=True, text=True
        )
        if run.returncode or "Does the paper reproduce?" not in run.stdout + run.stderr:
            sys.exit(run.stdout + run.stderr)
        return time.perf_counter() - start


def rows() -> Iterator[Row]:
    ours, theirs = _clone_to_verdict("HEAD"), _clone_to_verdict(released.COMMIT)
    yield within("Clone to verdict, no caches", ours, released.NAME, theirs)

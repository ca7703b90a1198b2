"""The last release, taken from git, so that a change can be timed against it."""

import atexit
import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

CHECKOUT = Path(__file__).parents[1]
COMMIT = "378193e"
NAME = "the last release"


@cache
def folder() -> Path:
    path = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, path)
    archive = subprocess.check_output(["git", "archive", COMMIT], cwd=CHECKOUT)
    subprocess.run(["tar", "-x"], input=archive, cwd=path, check=True)
    return path


def environment() -> dict[str, str]:
    """In it, `python -P -m madmoments` is the release."""
    return os.environ | {"PYTHONPATH": str(folder() / "src")}

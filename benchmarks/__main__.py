"""Prints the benchmark table in Markdown. A peer's answer that disagrees with ours stops it."""

import os
import platform
import sys
from importlib.metadata import version

from benchmarks import files, fits, memory, moments, workflow

GROUPS = {"fits": fits, "moments": moments, "workflow": workflow, "memory": memory, "files": files}

if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"Error: no group {unknown.pop()!r}; choose from {', '.join(GROUPS)}")
libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "lmo"))
print(
    f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}"
)
print("\n| Work | Ours | Against | Theirs | Result | Target | Met |\n" + "|---" * 7 + "|")
for name in sys.argv[1:] or GROUPS:
    for row in GROUPS[name].rows():
        print("|", " | ".join(row), "|", flush=True)

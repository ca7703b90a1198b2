"""Prints the benchmark table in Markdown. A peer's answer that disagrees with ours stops it."""

import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version
from pkgutil import iter_modules

import benchmarks

_MODULES = [each.name for each in iter_modules(benchmarks.__path__) if each.name != "__main__"]
GROUPS = {
    name: module
    for name in _MODULES
    if hasattr(module := import_module(f"benchmarks.{name}"), "rows")
}

if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"Error: no group {unknown.pop()!r}; choose from {', '.join(GROUPS)}")
libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "lmo"))
print(
    f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}, {libraries}"
)
print("\n| Work | Ours | Against | Theirs | Result |\n" + "|---" * 5 + "|")
for name in sys.argv[1:] or GROUPS:
    for row in GROUPS[name].rows():
        print("|", " | ".join(row), "|", flush=True)

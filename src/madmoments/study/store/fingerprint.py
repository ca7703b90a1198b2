"""Fingerprints of code, so that an edit reruns what used it and nothing else."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from madmoments.study.files import PACKAGE


def fingerprint(root: Path, *files: Path, skip: tuple[Path, ...] = ()) -> str:
    """Of the files, and of what they import from under `root`. Comments and layout do not count."""
    found: dict[Path, str] = {}
    waiting = list(files)
    while waiting:
        path = waiting.pop()
        if path not in found and not any(path.is_relative_to(each) for each in skip):
            found[path], imports = _parse(path)
            waiting += [file for name in imports for file in _files(root, path, name)]
    return hashlib.sha256("".join(sorted(found.values())).encode()).hexdigest()[:32]


@cache
def of_package(*modules: str, skip: tuple[str, ...] = ()) -> str:
    """Of our own modules, given as paths such as "moments/kernels.py"."""
    # The package's front door names every module, to load them late.
    skipped = tuple(PACKAGE / each for each in ("__init__.py", *skip))
    return fingerprint(PACKAGE.parent, *(PACKAGE / each for each in modules), skip=skipped)


_parsed: dict[bytes, tuple[str, list[str]]] = {}


def _parse(path: Path) -> tuple[str, list[str]]:
    source = path.read_bytes()
    if source not in _parsed:
        try:
            tree = ast.parse(source)
        except (SyntaxError, ValueError):  # whoever imports it reports that
            return repr(source), []
        names = []
        for node in ast.walk(tree):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                stem = "." * node.level + (f"{node.module}." if node.module else "")
                names += [stem + alias.name for alias in node.names]
        _parsed[source] = ast.dump(tree), names
    return _parsed[source]


def _files(root: Path, importer: Path, name: str) -> Iterator[Path]:
    """The files under `root` that run when `name` is imported."""
    level = len(name) - len(name.lstrip("."))
    place = importer.parents[min(level, len(importer.parents)) - 1] if level else root
    for part in name.lstrip(".").split("."):
        place /= part
        yield from filter(Path.is_file, [place / "__init__.py", place.with_name(f"{part}.py")])

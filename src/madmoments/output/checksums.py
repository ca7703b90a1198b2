"""Computes checksums, by which a reader can tell that a file is still as it was written."""

import hashlib
from collections.abc import Iterable
from pathlib import Path


def checksum(path: Path) -> str:
    """Return the SHA-256 of a file's bytes, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksum_lines(paths: Iterable[str | Path]) -> str:
    """Return a line for each file, with its checksum and its path, as `sha256sum` prints them."""
    return "".join(f"{checksum(Path(path))}  {path}\n" for path in paths)


def checksum_of_names(paths: Iterable[Path]) -> str:
    """Return one SHA-256 for the names of some files, whatever their order and their folder."""
    names = sorted(path.name for path in paths)
    return hashlib.sha256("\n".join(names).encode()).hexdigest()

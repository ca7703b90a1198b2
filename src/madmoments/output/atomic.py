"""Writes files so that none is ever half there."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

UNFINISHED_SUFFIX = ".*.part"  # pandas and R's arrow pass over names that begin with a dot


@contextmanager
def replace_atomically(path: Path) -> Iterator[Path]:
    """A temporary path, which takes the place of `path` once it is written in full."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(UNFINISHED_SUFFIX.replace("*", secrets.token_hex(6)))
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replace_atomically(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def write_if_changed(path: Path, text: str) -> None:
    """Snakemake goes by modification times, so an unchanged file keeps its own."""
    if not (path.exists() and path.read_bytes() == text.encode()):
        write_text(path, text)

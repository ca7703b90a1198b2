"""Writes files so that a reader, or a run that resumes after a crash, never sees half of one.

The content goes to a temporary file in the same folder, which is then renamed. A rename within
one file system is atomic: the path holds either all of the old content or all of the new.
The content is flushed to the disk first, or a power cut could keep the rename and lose the content.
"""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

# The glob pattern of the temporary files' names. They begin with a dot, because pandas and R's
# arrow pass over such files when they read a folder of Parquet files.
UNFINISHED_PATTERN = ".*.part"


@contextmanager
def replace_atomically(path: Path) -> Iterator[Path]:
    """Yield a temporary path to write to, which replaces `path` when the `with` block ends.

    Missing folders are made. If the block raises an error, `path` is left as it was.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(UNFINISHED_PATTERN.replace("*", secrets.token_hex(6)))
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write the text atomically, as UTF-8."""
    with replace_atomically(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def write_if_changed(path: Path, text: str) -> None:
    """Write the text unless the file already holds it.

    An unchanged file thus keeps its modification time, and Snakemake reruns nothing for it.
    """
    if not (path.exists() and path.read_bytes() == text.encode()):
        write_text(path, text)

"""Load the bytes of a file or of standard input, and convert text to UTF-8.

Reading starts here. The guards against files that are too large, too wide or damaged are here too.
"""

import codecs
import io
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from charset_normalizer import from_bytes

from madmoments.data.options import ReadOptions
from madmoments.errors import InputError

MAX_BYTES = 2**30
MAX_SAMPLES = 10_000  # columns × groups
# The encodings of Windows, which are considered for text that is not Unicode.
CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 932, 949, 950)]
CODE_PAGES += ["gb18030"]
BYTE_ORDER_MARKS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",  # first: it begins as UTF-16 does
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
# How much of a file is examined to guess its encoding or to see that it is binary.
SAMPLE_BYTES = 2**16


class TooWideError(InputError):
    """The table has more columns of numbers than can be described."""


def check_size(size: int) -> None:
    """Raise an error if `size` bytes are more than the reader will hold."""
    if size > MAX_BYTES:
        raise InputError(f"over the limit of {MAX_BYTES >> 20} MiB, unpacked; save a part of it")


def check_width(numeric_columns: int, options: ReadOptions) -> None:
    """Raise an error if a table has too many columns of numbers, and the user chose none."""
    # With no --column, `wanted` names the columns of groups and dates, which are not samples.
    if not options.columns and numeric_columns - len(options.wanted) > MAX_SAMPLES:
        raise TooWideError(
            f"{numeric_columns:,} columns of numbers are past the limit of {MAX_SAMPLES:,}; "
            "choose a --column or, if each row is a sample, save the table transposed"
        )


def read_within_limit(stream: IO[bytes] | io.BufferedIOBase) -> bytes:
    """Return all bytes of a stream that may tell no size, such as a pipe or a compressed file."""
    content = stream.read(MAX_BYTES + 1)
    check_size(len(content))
    return content


@contextmanager
def report_damage(kind: str, advice: str = "save it again, or as CSV") -> Iterator[None]:
    """Turn a parser's exception into an error that calls this kind of file damaged."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage surfaces as whatever the parser tripped over
        raise InputError(f"this is not an intact {kind}; {advice}") from error


def load(source: str | Path) -> bytes:
    """Return the bytes of a file, or of standard input for "-"."""
    try:
        if source == "-":
            return read_within_limit(sys.stdin.buffer)
        path = Path(source).expanduser()
        if path.is_dir():
            raise InputError("this is a directory; name a file in it")
        check_size(path.stat().st_size)
        with path.open("rb") as stream:
            return read_within_limit(stream)
    except OSError as error:
        raise InputError(f"{error.strerror}; check the path") from error


def decode(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """Return the text as UTF-8, which Arrow reads. An `encoding` of None is detected."""
    encoding = encoding or _unicode_encoding(content)
    if encoding or not content.isascii():
        content = _to_text(content, encoding, notes).encode(errors="replace")
    _refuse_binary(content)
    return content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")  # DOS ends with Ctrl-Z


def _to_text(content: bytes, encoding: str | None, notes: list[str]) -> str:
    """Decode the bytes. With no `encoding`, try UTF-8 and then a guessed code page."""
    try:
        return content.decode(encoding or "utf-8")
    except LookupError as error:
        raise InputError(f"unknown --encoding {encoding!r}; try utf-8 or cp1252") from error
    except UnicodeError as error:
        if encoding:
            raise InputError(f"the text is not {encoding}; name another --encoding") from error
        _refuse_binary(content)
        encoding = _guess_code_page(content)
        notes.append(f"the text is not UTF-8: read it as {encoding} (change with --encoding)")
        return _to_text(content, encoding, notes)


def _unicode_encoding(content: bytes) -> str | None:
    """Return the name of the encoding if the bytes are UTF-16 or UTF-32, and otherwise None."""
    for marks, encoding in BYTE_ORDER_MARKS.items():
        if content.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside every digit.
    even, odd = content[:SAMPLE_BYTES:2].count(0), content[1:SAMPLE_BYTES:2].count(0)
    if abs(even - odd) > len(content[:SAMPLE_BYTES]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _refuse_binary(content: bytes) -> None:
    """Raise an error if more than one byte in 30 is a control character that text lacks."""
    sample = content[:SAMPLE_BYTES]
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x19]", sample))
    if controls > len(sample) / 30:
        raise InputError("this is a binary file; save it as CSV, a workbook or Parquet")


def _guess_code_page(content: bytes) -> str:
    """Guess the Windows encoding from the first words that are not ASCII.

    Only such words tell code pages apart, and a table's digits would drown them.
    """
    ascii_bytes = bytes(range(128))
    first_non_ascii = len(content) - len(content.lstrip(ascii_bytes))
    start = max(0, first_non_ascii - 40)  # far enough back to include the start of its word
    nearby = content[start : first_non_ascii + SAMPLE_BYTES].rsplit(b"\n", 1)[0]
    words = b" ".join(word for word in re.split(rb"[\s,;]", nearby) if not word.isascii())
    guesses = from_bytes(words, cp_isolation=CODE_PAGES)
    best = guesses.best()
    if best is None:
        return "cp1252"
    # "Chaos" measures how garbled the decoded text looks. A few words fit many code pages equally
    # well, and a tie goes to the Western one, which is the most used.
    tied = [guess for guess in guesses if guess.chaos <= best.chaos]
    if any("cp1252" in guess.could_be_from_charset for guess in tied):
        return "cp1252"
    return best.encoding

"""From a path or standard input to bytes, and from those to UTF-8."""

import codecs
import gzip
import io
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from charset_normalizer import from_bytes

from madmoments.errors import InputError

MAX_BYTES = 2**30
CODE_PAGES = [f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 932, 949, 950)]
CODE_PAGES += ["gb18030"]
MARKED_ENCODINGS = {
    (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE): "utf-32",  # first: it begins as UTF-16 does
    (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE): "utf-16",
}
SAMPLE = 2**16


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"over the limit of {MAX_BYTES >> 20} MiB, unpacked; save a part of it")


@contextmanager
def intact(kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # damage surfaces as whatever the parser tripped over
        raise InputError(f"this is not an intact {kind}; save it again, or as CSV") from error


def load(source: str | Path) -> bytes:
    """The content, unpacked if it is gzip."""
    try:
        if source == "-":
            content = sys.stdin.buffer.read(MAX_BYTES + 1)
        elif (path := Path(source).expanduser()).is_dir():
            raise InputError("this is a directory; name a file in it")
        else:
            check_size(path.stat().st_size)
            with path.open("rb") as stream:
                content = stream.read(MAX_BYTES + 1)  # a pipe tells no size
        check_size(len(content))
        if content.startswith(b"\x1f\x8b"):
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1)
            check_size(len(content))
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError("the gzip file is damaged; fetch or pack it again") from error
    except OSError as error:
        raise InputError(f"{error.strerror}; check the path") from error
    return content


def decode(content: bytes, encoding: str | None, notes: list[str]) -> bytes:
    """The content as UTF-8, which is what Arrow reads."""
    encoding = encoding or _unicode_encoding(content)
    if encoding or not content.isascii():
        content = _text(content, encoding, notes).encode(errors="replace")
    _refuse_binary(content)
    return content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")  # DOS ends with Ctrl-Z


def _text(content: bytes, encoding: str | None, notes: list[str]) -> str:
    try:
        return content.decode(encoding or "utf-8")
    except LookupError as error:
        raise InputError(f"unknown --encoding {encoding!r}; try utf-8 or cp1252") from error
    except UnicodeError as error:
        if encoding:
            raise InputError(f"the text is not {encoding}; name another --encoding") from error
        _refuse_binary(content)
        encoding = _code_page(content)
        notes.append(f"the text is not UTF-8: read it as {encoding} (change with --encoding)")
        return _text(content, encoding, notes)


def _unicode_encoding(content: bytes) -> str | None:
    for marks, encoding in MARKED_ENCODINGS.items():
        if content.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside every digit.
    even, odd = content[:SAMPLE:2].count(0), content[1:SAMPLE:2].count(0)
    if abs(even - odd) > len(content[:SAMPLE]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _refuse_binary(content: bytes) -> None:
    sample = content[:SAMPLE]
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x19]", sample))
    if controls > len(sample) / 30:
        raise InputError("this is a binary file; save it as CSV, a workbook or Parquet")


def _code_page(content: bytes) -> str:
    # Only words tell code pages apart, and a table's digits would drown them.
    start = len(content) - len(content.lstrip(bytes(range(128))))
    nearby = content[max(0, start - 40) : start + SAMPLE].rsplit(b"\n", 1)[0]
    words = b" ".join(word for word in re.split(rb"[\s,;]", nearby) if not word.isascii())
    guesses = from_bytes(words, cp_isolation=CODE_PAGES)
    best = guesses.best()
    # A few words fit many code pages equally well; the Western one is the most used.
    tied = [guess for guess in guesses if best and guess.chaos <= best.chaos]
    if best is None or any("cp1252" in guess.could_be_from_charset for guess in tied):
        return "cp1252"
    return best.encoding

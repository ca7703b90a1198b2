"""Recognise a file's format by its content, whatever the file's name.

Each format is an entry of `BINARY_FORMATS` or `TEXT_FORMATS`. A well-known format that is not read
has an entry too, so that its refusal can name it. Any other file is taken for delimited text.
"""

import re
from collections.abc import Callable
from typing import NamedTuple, NoReturn

from madmoments.data.formats.archives import unpack
from madmoments.data.formats.cells import Cells
from madmoments.data.formats.json_records import is_json, read_json
from madmoments.data.formats.parquet import read_parquet
from madmoments.data.formats.source import SAMPLE_BYTES, decode
from madmoments.data.formats.workbook import read_sheets
from madmoments.data.layout.grid import Grid
from madmoments.data.options import ReadOptions
from madmoments.errors import InputError


class Format(NamedTuple):
    """How to recognise a format, and how to read it.

    Attributes
    ----------
    matches : Says whether a file's bytes have this format.
    read : Returns sheets of cells, among which a table must still be found, or else the table.
    has_sheets : Whether the option --sheet applies.
    """

    matches: Callable[[bytes], bool]
    read: Callable[[bytes, ReadOptions], list[Cells] | Grid]
    has_sheets: bool = False


def recognise(
    content: bytes, options: ReadOptions, notes: list[str]
) -> tuple[Format | None, bytes]:
    """Return the format, which is None for delimited text, and the bytes to read.

    Those bytes are unpacked and, if they are text, converted to UTF-8.
    """
    content = unpack(content, notes)
    found = next((each for each in BINARY_FORMATS if each.matches(content)), None)
    if found is None:
        content = decode(content, options.encoding, notes)
        found = next((each for each in TEXT_FORMATS if each.matches(content)), None)
    if options.sheet is not None and not (found and found.has_sheets):
        raise InputError("only a workbook has sheets; leave out --sheet")
    return found, content


def _begins(signature: bytes) -> Callable[[bytes], bool]:
    """Return a test of whether bytes begin with this regular expression."""
    return lambda content: re.match(signature, content, re.DOTALL) is not None


def _zip_with(member: bytes) -> Callable[[bytes], bool]:
    """Return a test of whether bytes are a zip archive whose index, at its end, has this name."""
    return lambda content: content.startswith(b"PK\x03\x04") and member in content[-SAMPLE_BYTES:]


def _is_markup(content: bytes) -> bool:
    """Return whether the text is HTML or XML, unless it merely wraps lines of plain text."""
    head = content[:SAMPLE_BYTES].lstrip().lower()
    if not re.match(rb"<(\?xml|!doctype|html|table)\b", head) or re.search(rb"(?i)<pre\b", content):
        return False
    lines = [line for line in head.splitlines() if line.strip()]
    with_tags = sum(b"<" in line for line in lines)
    plain_rows = sum(bool(re.fullmatch(rb"[^<{}=]*\d\s*", line)) for line in lines)
    return with_tags > plain_rows


def _refused(
    name: str, matches: Callable[[bytes], bool], advice: str = "export its table as CSV"
) -> Format:
    """Return the entry for a format that is known but is not read."""

    def refuse(content: bytes, options: ReadOptions) -> NoReturn:
        raise InputError(f"this is {name}, which cannot be read; {advice}")

    return Format(matches, refuse)


COPY = "copy its table into a spreadsheet or a CSV file"
UNPACK = "unpack it first"
# The first entry that matches is used.
BINARY_FORMATS = (
    _refused("a Word document", _zip_with(b"word/document.xml"), COPY),
    _refused("a PowerPoint presentation", _zip_with(b"ppt/presentation.xml"), COPY),
    # An xlsx or ods file is a zip archive, and an xls file is an OLE container.
    Format(_begins(rb"PK\x03\x04|\xd0\xcf\x11\xe0"), read_sheets, has_sheets=True),
    Format(_begins(rb"PAR1[\x15\x00]"), read_parquet),  # text may begin with PAR1 too
    _refused("a PDF document", _begins(rb"%PDF-\d"), COPY),
    _refused("an RTF document", _begins(rb"\{\\rtf1"), COPY),
    _refused("an image", _begins(rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*"), COPY),
    _refused("an SPSS file", _begins(rb"\$FL[23]@\(#\)")),
    _refused("a Stata file", _begins(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00\x01]")),
    _refused("a SAS file", _begins(rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB")),
    _refused("an R data file (RData or RDS)", _begins(rb"RD[ABX][23]\n[ABX]\n|X\n\x00{3}")),
    _refused("a MATLAB file", _begins(rb"MATLAB \d\.\d MAT-file")),
    _refused("an HDF5 or NetCDF-4 file", _begins(rb"\x89HDF\r\n")),
    _refused("a NetCDF file", _begins(rb"CDF[\x01\x02\x05]")),
    _refused("an SQLite database", _begins(rb"SQLite format 3\x00")),
    _refused("an Arrow or Feather file", _begins(rb"ARROW1\x00\x00")),
    _refused("a NumPy array file", _begins(rb"\x93NUMPY")),
    _refused("a Python pickle", _begins(rb"\x80[\x02-\x05]")),
    _refused("a 7z archive", _begins(rb"7z\xbc\xaf\x27\x1c"), UNPACK),
    _refused("a RAR archive", _begins(rb"Rar!\x1a\x07"), UNPACK),
    _refused("a Zstandard file", _begins(rb"\x28\xb5\x2f\xfd"), UNPACK),
    _refused("an LZ4 file", _begins(rb"\x04\x22\x4d\x18"), UNPACK),
    _refused("a Unix compress (.Z) file", _begins(rb"\x1f\x9d"), UNPACK),
)
TEXT_FORMATS = (
    Format(is_json, read_json),
    _refused("an HTML or XML document", _is_markup, f"{COPY}, or check the download's link"),
)

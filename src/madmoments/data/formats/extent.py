"""Keep one far-off cell of a sheet from taking all memory.

Calamine holds the whole rectangle from A1 to a sheet's last filled row and column, and aborts the
process if it cannot. So the sheet's XML is measured first. The blank rows of a sparse xlsx sheet
are closed up, and a sheet that is still too large is refused. An xls sheet is never that large.
"""

import re
from bisect import bisect_left
from collections.abc import Iterable

from madmoments.errors import InputError

MAX_CELLS = 2**25  # calamine takes 32 bytes for each, and so 1 GiB in all
SPARSE_CELLS = 2**20  # in a smaller rectangle, blank rows cost too little to be closed up
XLSX_FILLED_CELL = re.compile(r'<c\b[^>]*? r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
XLSX_ROW_NUMBER = re.compile(r'(<(?:c|row)\b[^>]*? r="[A-Z]*)(\d+)')
XLSX_CELL_WITHOUT_ADDRESS = re.compile(r'<c\b(?![^>]* r=")')
ODS_TAG = re.compile(r"<table:(table|table-row|table-cell|covered-table-cell)(\s[^>]*)?/?>")


def close_up_xlsx(sheet: str) -> tuple[str, list[int] | None]:
    """Return a sheet's XML and, if blank rows were closed up, the original number of each row."""
    addresses = XLSX_FILLED_CELL.findall(sheet)
    if not addresses:
        return sheet, None
    rows = sorted({int(row) for _, row in addresses})
    letters, its_row = max(addresses, key=lambda address: (len(address[0]), address[0]))
    width = _column_number(letters)
    is_sparse = width * (rows[-1] - len(rows)) > SPARSE_CELLS
    can_close_up = is_sparse and not XLSX_CELL_WITHOUT_ADDRESS.search(sheet)
    if width * (len(rows) if can_close_up else rows[-1]) > MAX_CELLS:
        raise _too_large([letters + its_row, "".join(addresses[-1])])
    if not can_close_up:
        return sheet, None

    def renumber(found: re.Match[str]) -> str:
        return f"{found[1]}{bisect_left(rows, int(found[2])) + 1}"

    return XLSX_ROW_NUMBER.sub(renumber, sheet), rows


def check_ods(document: str) -> None:
    """Refuse an ods document if the filled cells of a sheet span too large a rectangle.

    Its cells have no addresses. Each row or cell says instead how often it is repeated.
    """
    row = column = width = 0
    rightmost = ""
    for tag in ODS_TAG.finditer(document):
        element, attributes = tag[1], tag[2] or ""
        repeated = re.search(r'-repeated="(\d+)"', attributes)
        count = int(repeated[1]) if repeated else 1
        if element == "table":
            row = width = 0
        elif element == "table-row":
            row, column = row + count, 0
        else:
            column += count
            if "value" in attributes or "formula" in attributes:
                if column > width:
                    width, rightmost = column, f"{_column_letters(column)}{row}"
                if width * row > MAX_CELLS:
                    raise _too_large([rightmost, f"{_column_letters(column)}{row}"])


def _too_large(addresses: Iterable[str]) -> InputError:
    """Return the error for a sheet that reaches too far, naming its farthest cells."""
    return InputError(
        f"a sheet reaches as far as cell {' and cell '.join(dict.fromkeys(addresses))}, which is "
        f"over the limit of {MAX_CELLS:,} cells from A1; delete any stray cell, or save it as CSV"
    )


def _column_number(letters: str) -> int:
    """Return a column's position: A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters:
        number = 26 * number + ord(letter) - ord("A") + 1
    return number


def _column_letters(number: int) -> str:
    """Return a column's letters, which is the inverse of `_column_number`."""
    letters = ""
    while number:
        number, remainder = divmod(number - 1, 26)
        letters = chr(ord("A") + remainder) + letters
    return letters

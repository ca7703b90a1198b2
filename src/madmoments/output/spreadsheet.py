"""Writes CSV that is safe to open in a spreadsheet.

A spreadsheet runs a cell that begins with =, +, - or @ as a formula, and our cells can hold a
user's own text. Such text gets a leading apostrophe, which `original_text` removes again.
"""

import csv
import io
import math
from collections.abc import Mapping, Sequence

# The apostrophe is guarded too, so that removing one apostrophe always restores the text.
_GUARDED_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")


def to_csv(rows: Sequence[Mapping[str, object]], digits: int | None = None) -> str:
    """Return one or more rows as CSV, under a header of the first row's keys.

    NaN and None become empty cells. Floats are rounded to `digits` significant digits, or by
    default keep all their digits.

    >>> print(to_csv([{"name": "=1+1", "bias": -1 / 3, "mse": math.nan}], digits=2), end="")
    name,bias,mse
    '=1+1,-0.33,
    """
    columns = list(rows[0])
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([_cell(column, digits) for column in columns])
    for row in rows:
        writer.writerow([_cell(row[column], digits) for column in columns])
    return text.getvalue()


def _cell(value: object, digits: int | None) -> object:
    """Guard text and format floats. The csv module writes any other value in its own way."""
    if isinstance(value, str):
        needs_guard = value.lstrip(" ").startswith(_GUARDED_STARTS)
        return f"'{value}" if needs_guard else value
    if not isinstance(value, float):
        return value
    if math.isnan(value):
        return ""
    if digits is None:
        return repr(float(value))  # the repr of a NumPy float would name its type
    return f"{value + 0.0:.{digits}g}"  # adding zero turns −0.0 into 0.0


def original_text(cell: str) -> str:
    """Return the text that `to_csv` was given for this cell."""
    return cell.removeprefix("'")

"""CSV in which text stays text: a spreadsheet runs a cell that begins with = + - or @."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from typing import Any

_ACTIVE = ("=", "+", "-", "@", "\t", "\r", "'")


def to_csv(rows: Sequence[Mapping[str, Any]], digits: int | None = None) -> str:
    """The rows under a header. NaN is an empty cell, and floats keep all digits by default."""

    def cell(value: Any) -> Any:
        if isinstance(value, str):
            return f"'{value}" if value.lstrip(" ").startswith(_ACTIVE) else value
        if isinstance(value, float):
            if math.isnan(value):
                return ""
            return repr(float(value)) if digits is None else f"{value + 0.0:.{digits}g}"
        return value

    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(cell, rows[0]))
    writer.writerows([cell(row[key]) for key in rows[0]] for row in rows)
    return text.getvalue()


def original_text(cell: str) -> str:
    """The text that `to_csv` was given."""
    return cell.removeprefix("'")

"""The record for a text file, or one sheet of a workbook, as rows of text cells.

The modules `delimited` and `workbook` produce it, and the package `layout` looks for tables in
it. A "row" is an index into the rows that are not blank, counted from 0. A "line" is the number
that the user sees in an editor or a spreadsheet, counted from 1.
"""

import re
from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from madmoments.data.numbers.numerals import SPACES

QUOTED_CHARACTERS = 60  # how much of a row a message quotes
CELLS_PER_BATCH = 50_000


@dataclass(frozen=True, eq=False)
class Cells:
    """The rows of a text file or a sheet that are not blank.

    Attributes
    ----------
    rows : Each row as a list of trimmed texts. Rows may differ in length.
    lines : The line on which each row starts.
    sheet : The sheet's name, or None for a text file.
    delimiter : The character between the cells of a text file, or None for a sheet.
    has_quotes : Whether a text file holds a double quote anywhere.
    comments : The comment lines of a text file, by line number. They are not among the rows.
    """

    rows: pa.LargeListArray
    lines: NDArray[np.int64]
    sheet: str | None = None
    delimiter: str | None = None
    has_quotes: bool = False
    comments: dict[int, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, row: int) -> list[str]:
        return self.rows[row].as_py()

    def text(self, row: int) -> str:
        """Return the row's filled cells, joined by spaces."""
        return " ".join(filter(None, self[row]))

    def cite(self, row: int) -> str:
        """Return the row's place and the start of its text, for a message."""
        return f"{self.place(row)} ({self.text(row)[:QUOTED_CHARACTERS]!r})"

    def place(self, first: int, last: int | None = None) -> str:
        """Say where a row or a run of rows is, such as "line 3" or, in a sheet, "rows 3 to 9"."""
        word = "line" if self.sheet is None else "row"
        if last in (None, first):
            return f"{word} {self.lines[first]}"
        return f"{word}s {self.lines[first]} to {self.lines[last]}"


def cell_text(value: object, mark: str) -> str:
    """Return a stored value as text. With the decimal mark `mark`, a float reads back exactly."""
    if isinstance(value, float):
        # Write 1.234 as 1.2340, so that its mark cannot be taken for a separator of thousands.
        return re.sub(r"\.\d{3}$", r"\g<0>0", repr(value).removesuffix(".0")).replace(".", mark)
    return str(value)


def trim(texts: pa.Array) -> pa.Array:
    """Strip spaces, NUL, zero-width spaces and byte order marks from both ends of each text."""
    return pc.utf8_trim(texts, SPACES + "\t\n\0\u200b\ufeff")


def pack_rows(
    records: Iterable[tuple[int, list[str]]],
) -> tuple[pa.LargeListArray, NDArray[np.int64]]:
    """Turn pairs (line, cells) into the `rows` and `lines` of `Cells`, dropping blank rows.

    The cells move into Arrow a batch at a time, because Python strings are several times larger.
    """
    packed = []
    row_sizes = array("q", [0])  # starts at 0, so that its cumulative sums are Arrow's offsets
    lines = array("q")
    batch: list[str] = []
    for line, cells in records:
        if "".join(cells).strip():
            batch += cells
            row_sizes.append(len(cells))
            lines.append(line)
            if len(batch) > CELLS_PER_BATCH:
                packed.append(trim(pa.array(batch, pa.string())))
                batch = []
    packed.append(trim(pa.array(batch, pa.string())))
    rows = pa.LargeListArray.from_arrays(np.cumsum(row_sizes), pa.concat_arrays(packed))
    return rows, np.asarray(lines)

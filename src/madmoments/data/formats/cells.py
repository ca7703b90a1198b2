"""A text file or one sheet of a workbook, as rows of cells."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from madmoments.data.numbers.numerals import SPACES


@dataclass(frozen=True, eq=False)
class Cells:
    """The rows that are not blank, as lists of trimmed text, and the line each starts on."""

    rows: pa.LargeListArray
    lines: NDArray[np.int64]
    sheet: str | None = None
    delimiter: str | None = None
    has_quotes: bool = False
    comments: dict[int, str] = field(default_factory=dict)  # by line

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, row: int) -> list[str]:
        return self.rows[row].as_py()

    def text(self, row: int) -> str:
        return " ".join(filter(None, self[row]))

    def cite(self, row: int) -> str:
        return f"{self.place(row)} ({self.text(row)[:60]!r})"

    def place(self, first: int, last: int | None = None) -> str:
        word = "line" if self.sheet is None else "row"
        if last in (None, first):
            return f"{word} {self.lines[first]}"
        return f"{word}s {self.lines[first]} to {self.lines[last]}"


def trim(texts: pa.Array) -> pa.Array:
    return pc.utf8_trim(texts, SPACES + "\t\n\0\u200b\ufeff")


def collect(
    records: Iterable[tuple[int, list[str]]],
) -> tuple[pa.LargeListArray, NDArray[np.int64]]:
    """Pack numbered rows into Arrow a batch at a time: Python strings are several times larger."""
    texts, sizes, lines = [], array("q", [0]), array("q")
    batch: list[str] = []
    for line, cells in records:
        if "".join(cells).strip():
            batch += cells
            sizes.append(len(cells))
            lines.append(line)
            if len(batch) > 50_000:
                texts.append(trim(pa.array(batch, pa.string())))
                batch = []
    flat = pa.concat_arrays([*texts, trim(pa.array(batch, pa.string()))])
    return pa.LargeListArray.from_arrays(np.cumsum(sizes), flat), np.asarray(lines)

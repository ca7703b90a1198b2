"""Turn a grid's columns into floats, settling the decimal mark of each."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from madmoments.data.grid import HEAD, Grid
from madmoments.data.numerals import CURRENCIES, THOUSANDS, Numerals, is_number, to_floats
from madmoments.errors import InputError


def _is_numeric(column: pa.Array) -> bool:
    return pa.types.is_integer(column.type) or pa.types.is_floating(column.type)


@dataclass
class Converter:
    grid: Grid
    decimal: str | None
    missing: Sequence[str]
    notes: list[str]

    def floats(self, name: str, chosen: bool) -> NDArray[np.float64] | None:
        """The column's values, or None if it was not chosen and is not a column of numbers."""
        column, mark = self.grid.columns[name], self.decimal or "."
        if _is_numeric(column):
            values = column.cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False)
        else:
            numerals = Numerals.scan(column, self.missing)
            if not chosen and not numerals.mostly_numbers:
                return None
            mark = self.decimal or self._find_mark(name, numerals)
            if not chosen and not self.decimal and mark == "," and self._file_marks[:1] == ["."]:
                cell = self._cite(name, numerals.first_with(",") or 0)
                self.notes.append(f"{cell} looks like a list of codes (if not, pass --column)")
                return None
            values = self._parse(name, numerals, mark)
        # --missing -999 also covers -999.0.
        codes = pa.array([code for code in self.missing if is_number(code, mark)], pa.string())
        return np.where(np.isin(values, to_floats(codes, mark)), np.nan, values)

    def _parse(self, name: str, numerals: Numerals, mark: str) -> NDArray[np.float64]:
        if (row := numerals.first_stray(mark)) is not None:
            if is_number(numerals.cells[row].as_py()):
                fix = f" with the decimal mark {mark!r}; mend it or pass the other --decimal"
            elif row == 0:
                fix = "; mend it, name it with --missing or, if it is a name, pass --header"
            else:
                fix = "; mend it or name it with --missing"
            raise InputError(f"{self._cite(name, row)} is not a number{fix}")
        values = to_floats(numerals.cells, mark)
        # Show one example of each reading that the user might not expect.
        surprises = [f"[%({CURRENCIES}]", f"[{THOUSANDS[mark]}]"]
        if not self.decimal and mark == "," and self._file_marks != [","]:
            surprises.append(",")
        for row in sorted({row for row in map(numerals.first_with, surprises) if row is not None}):
            self.notes.append(f"{self._cite(name, row)} reads as {values[row]:.15g}")
        return values

    def _find_mark(self, name: str, numerals: Numerals) -> str:
        if numerals.votes(".") or numerals.votes(","):
            return max(".,", key=numerals.votes)
        # Every number fits both marks: it is whole, or like 1.234 or 1,234.
        point, comma = numerals.first_with("[.]"), numerals.first_with(",")
        row = point if comma is None else comma
        if row is None:
            return "."
        # Semicolons hint at decimal commas. Elsewhere 1.234 is a decimal unless that is in doubt.
        if comma is None and self.grid.delimiter != ";":
            if self._file_marks[:1] != [","]:
                return "."
        elif len(self._file_marks) == 1:
            return self._file_marks[0]
        raise InputError(
            f"{self._cite(name, row)} is ambiguous; "
            "name the decimal mark with --decimal . or --decimal ,"
        )

    @cached_property
    def _file_marks(self) -> list[str]:
        """The decimal marks that a sample of all numeric columns shows, the commonest first."""
        size = len(self.grid.lines)
        sample = np.arange(0, size, 1 + size // HEAD)
        votes: Counter[str] = Counter()
        for column in self.grid.columns.values():
            if not _is_numeric(column):
                numerals = Numerals.scan(column.take(sample), self.missing)
                if numerals.mostly_numbers:
                    votes += Counter({mark: numerals.votes(mark) for mark in ".,"})
        return [mark for mark, _ in votes.most_common()]

    def _cite(self, name: str, row: int) -> str:
        cell = self.grid.columns[name][row].as_py()
        return f"{self.grid.place(row)}, column {name!r}: {cell[:40]!r}"

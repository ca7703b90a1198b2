"""Convert the columns of a `Grid` to floats, which is the last step of reading a file.

The main difficulty is the decimal mark, since 1,234 may be about one or about a thousand. Unless
the user names the mark, the column's own cells decide it, or else the file's other columns do.
A cell *votes* for a mark if it is a number with that mark and not with the other, as 1,5 votes
for the comma. Without clear votes, a column with commas is refused. A column with only points is
read with decimal points, unless semicolons or the other columns hint at decimal commas.

"Code" has two senses here. A code for a missing value is a number or a word, such as -999. A list
of codes is a cell such as "1,3" that gives several answers to a survey's question.
"""

import re
import shlex
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from madmoments.arrays import Floats
from madmoments.data.doubt import Reading, assume, undecided
from madmoments.data.layout.grid import Grid, is_numeric
from madmoments.data.layout.rows import names_statistic
from madmoments.data.numbers.numerals import (
    CURRENCIES,
    FAILED_FORMULA,
    OTHER_MARK,
    UNCALCULATED,
    Numerals,
    blank_missing,
    first,
    is_number,
    to_floats,
)
from madmoments.data.options import ReadOptions
from madmoments.errors import InputError

MOST_CODES = 50  # a column with more distinct cells holds measurements
LIST_OF_CODES = re.compile(r"\w{1,2}(, ?\w{1,2}){2,}|\d{1,2}, ?[A-Za-z]{1,2}")  # 2,5,8 or 2,C


@dataclass
class ColumnConverter:
    """Converts a grid's columns one at a time, and adds to `notes` what may surprise the user."""

    grid: Grid
    options: ReadOptions
    declared: dict[str, list[str]]  # by column, the codes that the file says are missing
    notes: list[str]

    def floats(self, name: str) -> Floats | None:
        """Return the column's values, with NaN where they are missing.

        If the user chose no columns, the result is None for a column that is mostly text, or
        that seems to hold codes such as "1,3".
        """
        column = self.grid.columns[name]
        mark = self.options.decimal or "."
        if is_numeric(column):
            values = np.asarray(column.cast(pa.float64(), safe=False))
        elif (plain := self._cast_directly(name)) is not None:
            values = plain
        else:
            numerals = self._scan(name, column)
            self._check_formulas(name, numerals)
            if not self.options.columns and not numerals.mostly_numbers:
                return None
            mark = self.options.decimal or self._find_mark(name, numerals)
            if (row := self._first_code(numerals, mark)) is not None:
                as_number = Reading("a number", f"--column {shlex.quote(name)}")
                code = "a list of codes" if "," in numerals.cells[row].as_py() else "a code"
                meaning = f"{code}, and skipped the column"
                assume(self._cite(name, row), meaning, as_number, self.notes)
                return None
            values = self._parse(name, numerals, mark)
        return self._without_codes(name, values, mark)

    def _first_code(self, numerals: Numerals, mark: str) -> int | None:
        """Return the row of the first cell such as "1,3" or "C", if the column seems to be codes.

        It seems so if it needs decimal commas in a file that mostly has decimal points, or if
        `_holds_codes` finds that it is not clearly numeric. A chosen column never seems so.
        """
        if self.options.columns:
            return None
        if not self.options.decimal and mark == "," and self._leading_mark == ".":
            return numerals.first_with(",")
        row = numerals.first_non_number(mark)
        return row if row is not None and _holds_codes(numerals.cells, mark) else None

    def _missing_words(self, name: str) -> list[str]:
        """Return all entries of --missing, and the file's declared codes that are not numbers."""
        declared = [code for code in self.declared.get(name, []) if not is_number(code)]
        return [*self.options.missing_words, *declared]

    def _scan(self, name: str, column: pa.Array) -> Numerals:
        """Blank the missing cells of a column, or of its rows in `grid.sample`; find numbers."""
        return Numerals.scan(blank_missing(column, self._missing_words(name)))

    def _cast_directly(self, name: str) -> Floats | None:
        """Return the values if Arrow can read the text as it stands, and otherwise None.

        This is many times faster than matching patterns. It is not tried while a point in the
        column might separate thousands.
        """
        column, decimal = self.grid.columns[name], self.options.decimal
        point_is_decimal = decimal == "." or (
            decimal is None and self._scan(name, self.grid.sample[name]).votes(".")
        )
        if not point_is_decimal and pc.any(pc.match_substring(column, ".")).as_py():
            return None

        def cast(texts: pa.Array) -> pa.Array:
            with suppress(pa.ArrowInvalid):  # try first without the slow search for missing words
                return texts.cast(pa.float64())
            return blank_missing(texts, self._missing_words(name)).cast(pa.float64())

        chunks = column.chunks if isinstance(column, pa.ChunkedArray) else [column]
        try:
            return np.concatenate([cast(chunk) for chunk in chunks])
        except pa.ArrowInvalid:
            return None

    def _without_codes(self, name: str, values: Floats, mark: str) -> Floats:
        """Put NaN in place of the numbers that the file or the user declares missing.

        Codes are compared by value, so that -999 also covers -999.0. A number that the user
        names with --keep stays, even if the file declares it missing.
        """
        kept = code_values(self.options.keep, mark)
        declared = np.setdiff1d(code_values(self.declared.get(name, []), mark), kept)
        for code in declared:
            if count := np.count_nonzero(values == code):
                self.notes.append(
                    f"column {name!r}: took {count} value(s) of {code:.15g} as missing, "
                    "as the file declares"
                )
        codes = [*declared, *code_values(self.options.missing_words, mark)]
        if self.grid.columns[name].type == pa.float32():  # -999.9 is then stored as -999.900024
            with np.errstate(over="ignore"):
                codes += filter(np.isfinite, np.array(codes, np.float32).tolist())
        return np.where(np.isin(values, codes), np.nan, values) if codes else values

    def _check_formulas(self, name: str, numerals: Numerals) -> None:
        """Refuse a workbook's column if a formula in it was never calculated."""
        if self.grid.delimiter is None:  # not a text file
            row = first(pc.starts_with(numerals.cells, UNCALCULATED))
            if row is not None:
                address = numerals.cells[row].as_py().removeprefix(UNCALCULATED)
                raise InputError(
                    f"{self.grid.place(row)}, column {name!r}: the formula ({address}) was never "
                    "calculated; recalculate the workbook in a spreadsheet program and save it"
                )

    def _parse(self, name: str, numerals: Numerals, mark: str) -> Floats:
        """Return the values with this decimal mark, or refuse the first cell that is no number."""
        if (row := numerals.first_non_number(mark)) is not None:
            advice = self._advice(name, row, mark)
            if not self.options.columns and len(self.grid.sample) > 1:
                advice += "; --column reads the other columns without this one"
            raise InputError(f"{self._cite(name, row)} is not a number{advice}")
        values = to_floats(numerals.cells, mark)
        # Show one example of each reading that the user might not expect: a percentage, a negative
        # in brackets or a currency; a suffix as in 12k; and a separator of thousands.
        surprises = [f"[%({CURRENCIES}]", "[kKMB]", f"[{OTHER_MARK[mark]}]"]
        if not self.options.decimal and mark == "," and self._unanimous_mark != ",":
            surprises.append(",")
        for row in sorted({row for row in map(numerals.first_with, surprises) if row is not None}):
            self.notes.append(f"{self._cite(name, row)} reads as {values[row]:.15g}")
        return values

    def _advice(self, name: str, row: int, mark: str) -> str:
        """Return the end of the error message for a cell that is no number: what to do."""
        cell, lines = self.grid.columns[name][row].as_py(), self.grid.lines
        if is_number(cell):
            return f" with the decimal mark {mark!r}; mend it, or check --decimal"
        # Do not suggest --missing for 12.4* or >100: that would lose a value, often an extreme one.
        if re.search(r"\d", cell) and not re.match(FAILED_FORMULA, cell):
            return "; mend it"
        fix = "; mend it"
        if not names_statistic(cell):
            fix += " or, if it means that there is no value, name it with --missing"
        # In a table of one or two columns, a word among the data may be another table's header.
        if 0 < row < len(lines) - 1 and len(self.grid.sample) <= 2:
            return f"{fix}; if another table starts there, pass --rows {lines[0]}:{lines[row - 1]}"
        return fix

    def _find_mark(self, name: str, numerals: Numerals) -> str:
        """Return the column's decimal mark, or raise an error if it is ambiguous."""
        if numerals.votes(".") or numerals.votes(","):
            return max(".,", key=numerals.votes)
        # Every number fits both marks: it is whole, or like 1.234 or 1,234.
        point, comma = numerals.first_with("[.]"), numerals.first_with(",")
        row = point if comma is None else comma
        if row is None:
            return "."
        if self._unanimous_mark is not None and not self._commas_may_list_codes():
            return self._unanimous_mark
        file_hints_at_commas = self.grid.delimiter == ";" or self._leading_mark == ","
        if comma is None and not file_hints_at_commas:
            return "."
        cell = numerals.cells[row : row + 1]
        with_point, with_comma = (
            Reading(f"{to_floats(cell, mark)[0]:.15g}", f"--decimal {mark}") for mark in ".,"
        )
        raise undecided(f"{self._cite(name, row)} is ambiguous", with_point, with_comma)

    def _commas_may_list_codes(self) -> bool:
        """Return whether the only decimal commas are in a few cells such as 2,5.

        Among whole numbers, such a cell may as well list two codes.
        """
        if self._unanimous_mark != "," or self.grid.delimiter == ";":
            return False
        for numerals in self._samples:
            lists = pc.match_substring_regex(numerals.cells, "^[1-9],[1-9]$")
            # The commas are decimal if other cells vote for them too, or if such cells make up at
            # least half of the column.
            if numerals.votes(",") > lists.true_count or lists.true_count >= lists.false_count:
                return False
        return True

    @cached_property
    def _samples(self) -> list[Numerals]:
        """The sampled cells of each column of text that is mostly numbers."""
        texts = {
            name: column for name, column in self.grid.sample.items() if not is_numeric(column)
        }
        scans = (self._scan(name, column) for name, column in texts.items())
        return [numerals for numerals in scans if numerals.mostly_numbers]

    @cached_property
    def _file_votes(self) -> Counter[str]:
        """The votes of all the columns in `_samples`. A mark with no votes is left out."""
        votes: Counter[str] = Counter()
        for numerals in self._samples:
            votes += Counter({mark: numerals.votes(mark) for mark in ".,"})
        return votes

    @property
    def _leading_mark(self) -> str | None:
        """The mark with most of the file's votes, or None if no cell votes."""
        return self._file_votes.most_common(1)[0][0] if self._file_votes else None

    @property
    def _unanimous_mark(self) -> str | None:
        """The mark with all of the file's votes, or None if there is no such mark."""
        return self._leading_mark if len(self._file_votes) == 1 else None

    def _cite(self, name: str, row: int) -> str:
        """Return a cell's place and the start of its text, for a message."""
        cell = self.grid.columns[name][row].as_py()
        return f"{self.grid.place(row)}, column {name!r}: {cell[:40]!r}"


def _holds_codes(cells: pa.Array, mark: str) -> bool:
    """Return whether a column of numbers and other cells holds codes, and not mistyped values.

    Codes are few, and they repeat. Either some cell lists several, as "2,5,8" does, or over a third
    of the distinct cells are not numbers.
    """
    filled = cells.drop_null()
    distinct = filled.unique()
    if len(distinct) > min(MOST_CODES, len(filled) / 2):
        return False
    others = [cell for cell in distinct.to_pylist() if not is_number(cell, mark)]
    return 3 * len(others) > len(distinct) or any(map(LIST_OF_CODES.fullmatch, others))


def code_values(codes: Sequence[str], mark: str = ".") -> list[float]:
    """Return the values of the codes that are numbers.

    A code is read with the decimal mark `mark` if it can be, and otherwise with the other mark.
    """
    values = []
    for code in filter(is_number, codes):
        own_mark = mark if is_number(code, mark) else OTHER_MARK[mark]
        values.append(to_floats(pa.array([code]), own_mark)[0])
    return values

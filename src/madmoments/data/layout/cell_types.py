"""Classify cells, so that the search for tables can work on types and not on text.

Each cell has one of four kinds, written as a letter. A row's *signature* is the string of those
letters: the row `2001-03-05, north, 12.4, NA` has the signature "dwn_". `ColumnTypes` gives the
usual kind in each column of a table, and `Page` holds a file's or a sheet's cells with their
signatures. The module `rows` finds headers, footers and summary rows by comparing
a row's signature with the column types.
"""

import re
from collections import Counter
from collections.abc import Sequence, Sized
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import zip_longest
from statistics import mode

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from madmoments.arrays import Floats
from madmoments.data.formats.cells import Cells
from madmoments.data.numbers.numerals import (
    FAILED_FORMULA,
    NUMBER_PATTERNS,
    blank_missing,
    to_floats,
)

NUMBER = "n"  # a number, or a spreadsheet's formula that failed to give one
DIGITS = "d"  # other text that starts like a number or a date, such as "<5" or "Jan 2001"
WORD = "w"  # any other text
BLANK = "_"  # an empty cell, or a word for a missing value
MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
STARTS_LIKE_NUMBER_OR_DATE = rf"(?i)^(?:[^\pL\d]{{0,3}}\d|(?:(?:{MONTHS})[a-z]*|q[1-4])[-./ ]+\d)"
# A line that closes a section, such as "[END]" or "</pre>".
SECTION_END = re.compile(r"(?i)\[(end\b|/)[^]]*\]|(</[a-z]+>\s*)+")
# A line that opens or closes a section, such as "[Peaks]", "<pre>" or "EOF".
MARKUP = re.compile(r"(?i)\[/?[a-z]{2}[^]]*\]|(</?[a-z][^>]*>\s*)+|end|eof")
# About how many rows suffice to judge what a table's rows are like.
SAMPLE_ROWS = 50


def _signatures(
    rows: pa.LargeListArray, texts: pa.DictionaryArray, missing: Sequence[str]
) -> list[str]:
    """Return the signature of each row.

    `texts` holds the cells of all rows in one array, with null in place of each number.
    """
    distinct = texts.dictionary
    has_digits = pc.match_substring_regex(distinct, STARTS_LIKE_NUMBER_OR_DATE)
    kinds = np.where(has_digits, ord(DIGITS), ord(WORD))
    kinds[np.asarray(blank_missing(distinct, missing).is_null())] = ord(BLANK)
    # A null gets the index -1, and so picks the letter that is appended for numbers.
    kinds = np.append(kinds, ord(NUMBER)).astype(np.uint8)
    letters = kinds[texts.indices.fill_null(-1).to_numpy()]
    # Each cell is now one byte, so the offsets that divide cells into rows divide the letters too.
    offsets = rows.offsets.buffers()[1]
    signatures = pa.LargeStringArray.from_buffers(len(rows), offsets, pa.py_buffer(letters))
    coded = signatures.dictionary_encode()  # so that equal signatures share their memory
    return np.array(coded.dictionary.to_pylist(), object)[coded.indices.to_numpy()].tolist()


@dataclass(frozen=True)
class ColumnTypes:
    """The signature of a table's typical row: `kinds` has one letter for each column."""

    kinds: str

    @classmethod
    def of(cls, signatures: Sequence[str]) -> "ColumnTypes":
        """Infer the types from an even sample of the rows, using those with numbers if any."""
        sample = [signature for signature in signatures if NUMBER in signature] or signatures
        return _commonest_kinds(tuple(sample[:: 1 + len(sample) // SAMPLE_ROWS]))

    @property
    def width(self) -> int:
        return len(self.kinds)

    @cached_property
    def filled(self) -> list[int]:
        """The positions of the columns that are not blank."""
        return [position for position, kind in enumerate(self.kinds) if kind != BLANK]

    @cached_property
    def numeric(self) -> list[int]:
        """The positions of the columns of numbers."""
        return [position for position, kind in enumerate(self.kinds) if kind == NUMBER]

    @cached_property
    def numeric_width(self) -> int:
        """How many cells a row needs to hold all its numbers."""
        return max(self.numeric, default=0) + 1

    @cached_property
    def key_column(self) -> int | None:
        """The position of the column that identifies rows by a number or a date, or None.

        This is the first filled column, if it holds numbers or dates and is not the only column
        of numbers.
        """
        first = min(self.filled, default=0)
        return first if self.kinds[first] in (NUMBER, DIGITS) and self.numeric != [first] else None

    def misplaced_words(self, signature: str) -> list[int]:
        """Return the positions where the row has a word and the table has numbers or dates."""
        pairs = enumerate(zip(signature, self.kinds, strict=False))
        return [
            position
            for position, (has, wants) in pairs
            if has == WORD and wants in (NUMBER, DIGITS)
        ]

    def has_key(self, signature: str) -> bool:
        """Return whether the row has a number or a date in the key column, as data do."""
        return self.key_column is not None and signature[self.key_column : self.key_column + 1] in (
            NUMBER,
            DIGITS,
        )

    def fits_width(self, signature: str) -> bool:
        """Return whether the row reaches the last numeric column, with no number past the table."""
        return len(signature) >= self.numeric_width and NUMBER not in signature[self.width :]

    def has_enough_names(self, names: Sized) -> bool:
        """Return whether a row has enough cells to be the header.

        It may be short, since R gives no name to its column of row names, and words after the
        last numeric column may be flags that have no name.
        """
        return len(names) >= min(self.width - 1, self.numeric_width)

    def differs_from(self, other: "ColumnTypes") -> bool:
        """Return whether rows of these two types could not belong to one table."""
        if not (self.fits_width(other.kinds) and other.fits_width(self.kinds)):
            return True
        return bool(self.misplaced_words(other.kinds) or other.misplaced_words(self.kinds))


@lru_cache(1024)
def _commonest_kinds(signatures: tuple[str, ...]) -> ColumnTypes:
    """Return the commonest kind in each column, over the commonest number of columns.

    A column is BLANK only if all its cells are. A tie goes to NUMBER, and then to DIGITS.
    """
    kinds = ""
    for column in zip_longest(*signatures, fillvalue=BLANK):
        counts = Counter(column)
        if set(counts) == {BLANK}:
            kinds += BLANK
        else:
            kinds += max((NUMBER, DIGITS, WORD), key=counts.__getitem__)
    width = mode(map(len, reversed(signatures)))  # a tie goes to the later rows
    return ColumnTypes(kinds[:width])


class Page:
    """The cells of a text file or of one sheet, with the clues to their layout.

    Attributes
    ----------
    cells : The rows that are not blank.
    signatures : The signature of each row. The words in `missing` count as blank cells.
    follows_blank : Whether more lines than usual separate each row from the row before it.
    """

    def __init__(self, cells: Cells, missing: Sequence[str]) -> None:
        flat = cells.rows.values
        numbers = pc.match_substring_regex(
            flat, "|".join([*NUMBER_PATTERNS.values(), FAILED_FORMULA])
        )
        # Words recur, so each is looked at once.
        self._texts = pc.if_else(numbers, None, flat).dictionary_encode()
        self.cells = cells
        self.signatures = _signatures(cells.rows, self._texts, missing)
        steps = np.diff(cells.lines, prepend=0)
        # The usual step is the lower quartile, so that double spacing sets no row apart.
        usual = np.quantile(steps[1:], 0.25, method="lower") if len(steps) > 1 else 1
        self.follows_blank = steps > usual
        self._values: dict[tuple[int, str], Floats] = {}

    def column(self, position: int | NDArray[np.int64], rows: NDArray[np.int64]) -> pa.Array:
        """Return the cell at this position in each of the rows, or "" where a row is too short."""
        offsets = self.cells.rows.offsets.to_numpy()
        places = offsets[rows] + position
        is_past_end = places >= offsets[rows + 1]
        return self.cells.rows.values.take(pa.array(places, mask=is_past_end)).fill_null("")

    def values(self, position: int, mark: str) -> Floats:
        """Return each row's number at this position, with this decimal mark, or else NaN."""
        if (position, mark) not in self._values:
            texts = self.column(position, np.arange(len(self.cells)))
            is_number = pc.match_substring_regex(texts, NUMBER_PATTERNS[mark])
            self._values[position, mark] = to_floats(pc.if_else(is_number, texts, None), mark)
        return self._values[position, mark]

    @property
    def was_added_up(self) -> bool:
        """Whether any verdict on a row has rested on arithmetic, and so on all rows of the page."""
        return bool(self._values)

    def column_types(self, rows: range, header: int | None = None) -> ColumnTypes:
        """Return the column types of these rows.

        A first column that is blank in these rows, but has a name in the row `header`, is taken
        to hold words.
        """
        column_types = ColumnTypes.of(self.signatures[rows.start : rows.stop])
        if (
            header is not None
            and column_types.kinds[0] == BLANK
            and self.signatures[header][0] == WORD
        ):
            return ColumnTypes(WORD + column_types.kinds[1:])
        return column_types

    def has_blank_line(self, first: int, last: int) -> bool:
        """Return whether a blank line precedes any row from `first` to `last`, inclusive."""
        return bool(self.follows_blank[first : last + 1].any())

    def rows_with(self, pattern: str, among_numbers: bool = False) -> list[int]:
        """Return the rows in which a cell contains the pattern, regardless of case.

        Cells that are numbers are searched only if `among_numbers` is true, which is slower.
        """
        texts = self.cells.rows.values if among_numbers else self._texts.dictionary
        found = pc.match_substring_regex(texts, pattern, ignore_case=True)
        places = pc.indices_nonzero(found if among_numbers else found.take(self._texts.indices))
        ends = self.cells.rows.offsets.to_numpy()[1:]
        return np.unique(np.searchsorted(ends, places.cast(pa.int64()), side="right")).tolist()

    def is_title(self, row: int, column_types: ColumnTypes) -> bool:
        """Return whether the row is markup, or begins with a word where the data do not."""
        signature = self.signatures[row]
        if not signature.lstrip(BLANK).startswith(WORD):
            return False
        if (
            column_types.filled
            and signature.index(WORD) <= column_types.filled[0]
            and column_types.kinds[column_types.filled[0]] != WORD
        ):
            return True
        return signature.strip(BLANK) == WORD and bool(MARKUP.fullmatch(self.cells.text(row)))

"""A row's shape, one letter a cell, and the form that a table's rows share.

The row `2001-03-05, north, 12.4, NA` has the shape "dwn_".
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

from madmoments.data.formats.cells import Cells
from madmoments.data.numbers.numerals import FAILED_FORMULA, NUMBER, blank_missing

N, D, W, BLANK = "n", "d", "w", "_"  # a number; other digits, as in a date or "<5"; a word; missing
MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
DIGITS = rf"(?i)^(?:[^\pL\d]{{0,3}}\d|(?:(?:{MONTHS})[a-z]*|q[1-4])[-./ ]+\d)"
SECTION_END = re.compile(r"(?i)\[(end\b|/)[^]]*\]|(</[a-z]+>\s*)+")
MARKUP = re.compile(r"(?i)\[/?[a-z]{2}[^]]*\]|(</?[a-z][^>]*>\s*)+|end|eof")
SAMPLE = 50


def _shapes(
    rows: pa.LargeListArray, texts: pa.DictionaryArray, missing: Sequence[str]
) -> list[str]:
    """`texts` has null for each number."""
    words = texts.dictionary
    kinds = np.where(pc.match_substring_regex(words, DIGITS), ord(D), ord(W))
    kinds[np.asarray(blank_missing(words, missing).is_null())] = ord(BLANK)
    letters = np.append(kinds, ord(N)).astype(np.uint8)[texts.indices.fill_null(-1).to_numpy()]
    offsets = rows.offsets.buffers()[1]
    shapes = pa.LargeStringArray.from_buffers(len(rows), offsets, pa.py_buffer(letters))
    coded = shapes.dictionary_encode()  # so that equal shapes share their memory
    return np.array(coded.dictionary.to_pylist(), object)[coded.indices.to_numpy()].tolist()


@dataclass(frozen=True)
class Form:
    """The commonest kind of cell in each column."""

    kinds: str

    @classmethod
    def of(cls, shapes: Sequence[str]) -> "Form":
        sample = [shape for shape in shapes if N in shape] or shapes
        return _form(tuple(sample[:: 1 + len(sample) // SAMPLE]))

    @property
    def width(self) -> int:
        return len(self.kinds)

    @cached_property
    def used(self) -> list[int]:
        return [at for at, kind in enumerate(self.kinds) if kind != BLANK]

    @cached_property
    def numeric(self) -> list[int]:
        return [at for at, kind in enumerate(self.kinds) if kind == N]

    @cached_property
    def reach(self) -> int:
        """How many cells a row needs to hold all its numbers."""
        return max(self.numeric, default=0) + 1

    @cached_property
    def key(self) -> int | None:
        """The first column, if it holds numbers or dates and is not the only one with numbers."""
        first = min(self.used, default=0)
        return first if self.kinds[first] in (N, D) and self.numeric != [first] else None

    def misplaced(self, shape: str) -> list[int]:
        """Where the row has a word and the table has numbers or dates."""
        pairs = enumerate(zip(shape, self.kinds, strict=False))
        return [at for at, (has, wants) in pairs if has == W and wants in (N, D)]

    def has_key(self, shape: str) -> bool:
        return self.key is not None and shape[self.key : self.key + 1] in (N, D)

    def spans(self, shape: str) -> bool:
        """Whether the row is as wide as the numbers, with at most words after its last column."""
        return len(shape) >= self.reach and N not in shape[self.width :]

    def is_headed_by(self, names: Sized) -> bool:
        """Whether there are names enough. R leaves out the first, and a flag has none."""
        return len(names) >= min(self.width - 1, self.reach)

    def differs(self, other: "Form") -> bool:
        """Whether the rows could not belong to one table."""
        if not (self.spans(other.kinds) and other.spans(self.kinds)):
            return True
        return bool(self.misplaced(other.kinds) or other.misplaced(self.kinds))


@lru_cache(1024)
def _form(shapes: tuple[str, ...]) -> Form:
    kinds = ""
    for column in zip_longest(*shapes, fillvalue=BLANK):
        counts = Counter(column)
        kinds += max((N, D, W), key=counts.__getitem__) if set(counts) != {BLANK} else BLANK
    return Form(kinds[: mode(map(len, reversed(shapes)))])


class Page:
    """Cells, with what shows of their layout."""

    def __init__(self, cells: Cells, missing: Sequence[str]) -> None:
        flat = cells.rows.values
        numbers = pc.match_substring_regex(flat, "|".join([*NUMBER.values(), FAILED_FORMULA]))
        # Words recur, so each is looked at once.
        self._texts = pc.if_else(numbers, None, flat).dictionary_encode()
        self.cells, self.shapes = cells, _shapes(cells.rows, self._texts, missing)
        steps = np.diff(cells.lines, prepend=0)
        # Whether a blank line sets each row apart. In a double-spaced file, one does not.
        usual = np.quantile(steps[1:], 0.25, method="lower") if len(steps) > 1 else 1
        self.apart = steps > usual

    def form(self, rows: range, header: int | None = None) -> Form:
        """A first column with a name and, so far, no values is taken to hold words."""
        form = Form.of(self.shapes[rows.start : rows.stop])
        if header is not None and form.kinds[0] == BLANK and self.shapes[header][0] == W:
            return Form(W + form.kinds[1:])
        return form

    def is_apart(self, first: int, last: int) -> bool:
        return bool(self.apart[first : last + 1].any())

    def rows_with(self, pattern: str, among_numbers: bool = False) -> list[int]:
        """The rows in which some text matches, regardless of case."""
        texts = self.cells.rows.values if among_numbers else self._texts.dictionary
        found = pc.match_substring_regex(texts, pattern, ignore_case=True)
        places = pc.indices_nonzero(found if among_numbers else found.take(self._texts.indices))
        ends = self.cells.rows.offsets.to_numpy()[1:]
        return np.unique(np.searchsorted(ends, places.cast(pa.int64()), side="right")).tolist()

    def label(self, row: int) -> str:
        """The row's first word."""
        shape = self.shapes[row]
        return self.cells[row][shape.index(W)] if W in shape else ""

    def is_title(self, row: int, form: Form) -> bool:
        """Whether the row is markup, or begins with a word where the data do not."""
        shape = self.shapes[row]
        if not shape.lstrip(BLANK).startswith(W):
            return False
        if form.used and shape.index(W) <= form.used[0] and form.kinds[form.used[0]] != W:
            return True
        return shape.strip(BLANK) == W and bool(MARKUP.fullmatch(self.cells.text(row)))

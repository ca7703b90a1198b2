"""The facts about one row from which the module `rows` classifies it.

Nothing is decided here. Signatures and column types are defined in `cell_types`.
"""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from madmoments.data.layout.cell_types import (
    BLANK,
    DIGITS,
    MARKUP,
    NUMBER,
    SAMPLE_ROWS,
    WORD,
    ColumnTypes,
    Page,
)

# Four widening sets of labels for a summary row. The wider the set, the more other evidence a
# row needs to count as a summary.
TOTAL = r"(?:grand |sub-? ?)?totals?|summe|gesamt|insgesamt|totaal|totale|итого|合計|合计"
SUBTOTAL = f"{TOTAL}|mean|average"  # these also stand between rows of data
STATISTIC = (
    rf"{SUBTOTAL}|sum|avg|median|minimum|maximum|variance|volatility|skewness|kurtosis"
    r"|(?:standard|std?)\.? ?(?:dev|deviation|error)|std|mittelwert|durchschnitt|moyenne|média"
    r"|promedio"
)
ANY_SUMMARY = f"{STATISTIC}|min|max|n|sd|se|count|range|all|overall"  # these may also be names
# Labels for all rows taken together. They count only as a whole cell, unlike "Annual fee".
ALL_TOGETHER = "all|overall|combined|pooled|annual|yearly|year|ytd"
STATISTIC_OR_NAME = "total|average"  # a firm and a grade
# How a line about the file itself begins.
CREDIT = r"©|(?:copyright|sources?|notes?|updated|retrieved|downloaded|generated)\b"
# A footnote is a credit, has a colon, starts with a symbol or has four words or more.
FOOTNOTE = re.compile(rf"(?i){CREDIT}|.*:|\W|(\S+ ){{3}}")
# A line such as "1) Estimated" or "(12 rows)".
NOTE_OR_ROW_COUNT = re.compile(r"\(?\d\) \w|\(?\d+ (rows|records|lines|events|observations)\b")
UNIT = re.compile(r"\(.*\)|\[.*\]|\d+[sdn]")  # (mm), [kg], or a USGS file's field width, 8n
# A unit without brackets. It may also be a name, so it counts only below a line of names.
BARE_UNIT = re.compile(
    r"(?i)[mcdkhµun]?(?:m|s|g|l|v|a|w|j|n|pa|hz|bar|mol)[23²³]?|deg ?\w?|°\w?|%|-|\w+/[\w^²³]+"
    r"|yr|mo|dy?|hr?|mn|min|sec|ft|in|mi|nmi|kt|mph|cfs|lb|ppm|ppb|psu"
)
YEARS = range(1800, 2101)
RECENT_ROWS = 1000  # how many rows above show what the labels are like


def summary_pattern(words: str = ANY_SUMMARY) -> str:
    """Return a pattern that finds any of the alternatives in `words` as a whole word."""
    return rf"(?i)(?:^|[ (])(?:{words})(?:$|[ .:=)])"


@dataclass(frozen=True)
class Row:
    """The row `index` of a page, seen against the column types of a table."""

    page: Page
    column_types: ColumnTypes
    index: int

    def at(self, index: int) -> "Row":
        """Return another row of the same table."""
        return Row(self.page, self.column_types, index)

    # What the row holds.

    @cached_property
    def cells(self) -> list[str]:
        return self.page.cells[self.index]

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))

    @property
    def signature(self) -> str:
        return self.page.signatures[self.index]

    @property
    def has_numbers(self) -> bool:
        return NUMBER in self.signature

    @property
    def filled_cells(self) -> int:
        return sum(map(bool, self.cells))

    def repeats(self, index: int) -> bool:
        """Return whether the row has the same cells as the row `index`."""
        # Signatures are much quicker to compare than cells.
        return self.signature == self.page.signatures[index] and self.cells == self.at(index).cells

    @property
    def is_markup(self) -> bool:
        return bool(MARKUP.fullmatch(self.text))

    @property
    def follows_blank(self) -> bool:
        return bool(self.page.follows_blank[self.index])

    # How the row differs from a typical row of data.

    @property
    def has_key(self) -> bool:
        """Whether the row is identified by a number or a date, as the table's data are."""
        return self.column_types.has_key(self.signature)

    @property
    def fits_width(self) -> bool:
        return self.column_types.fits_width(self.signature)

    @property
    def is_title(self) -> bool:
        """Whether the row is markup, or begins with a word where the data do not."""
        return self.page.is_title(self.index, self.column_types)

    @property
    def misplaced_words(self) -> list[int]:
        """The positions where the row has a word and the table has numbers or dates."""
        return self.column_types.misplaced_words(self.signature)

    @property
    def words_over_numbers(self) -> list[str]:
        """The cells that stand in numeric columns and are neither numbers nor blank."""
        places = set(self.column_types.numeric)
        if len(self.cells) == self.column_types.width - 1:  # R gives its row names no name
            places |= {position - 1 for position in places}
        return [
            cell
            for position, cell in enumerate(self.cells)
            if position in places and self.signature[position] in (WORD, DIGITS)
        ]

    @property
    def has_words_for_all_numbers(self) -> bool:
        """Whether the table has several numeric columns, and the row has a word in each."""
        numeric = self.column_types.numeric
        return len(numeric) > 1 and set(numeric) <= set(self.misplaced_words)

    @property
    def has_marked_value(self) -> bool:
        """Whether a numeric column holds a value such as "<5" or "12*"."""
        return any(self.signature[at : at + 1] == DIGITS for at in self.column_types.numeric)

    @property
    def first_cell(self) -> str:
        """The cell in the table's first filled column, or "" if the row is too short."""
        position = self.column_types.filled[0]
        return "".join(self.cells[position : position + 1])

    @property
    def first_kind(self) -> str:
        """The kind of `first_cell`, or "%" for a percentage, which may label a quantile."""
        position = self.column_types.filled[0]
        return "%" if self.first_cell.endswith("%") else self.signature[position : position + 1]

    # The label, which is the row's first cell of words.

    @property
    def label(self) -> str:
        return self.cells[self.signature.index(WORD)] if WORD in self.signature else ""

    def label_is(self, words: str) -> bool:
        """Return whether the whole label is one of `words`."""
        return bool(re.fullmatch(f"(?i)(?:{words})[.:]?", self.label))

    def label_mentions(self, words: str) -> bool:
        """Return whether the label contains one of `words`, in a row that has no key."""
        return not self.has_key and bool(re.search(summary_pattern(words), self.label))

    @cached_property
    def subtotal_cell(self) -> str:
        """The first cell in any column that mentions a total or a mean, as "East Total" does."""
        return next(filter(re.compile(summary_pattern(SUBTOTAL)).search, self.cells), "")

    @property
    def is_credit(self) -> bool:
        """Whether the row begins as a line about the file does: "Copyright", "Rows:"."""
        return not self.has_key and bool(re.match(f"(?i){CREDIT}|.*:$", self.label))

    @property
    def has_statistic_out_of_place(self) -> bool:
        """Whether the row has numbers, and a label such as "Mean" in a column not of words.

        A label such as "Max" counts only in the place of the row's key.
        """
        signature, column_types = self.signature, self.column_types
        if WORD not in signature or NUMBER not in signature:
            return False
        position = signature.index(WORD)
        if position < min(signature.index(NUMBER), column_types.width) and not self.has_key:
            kind = column_types.kinds[position]
            return kind != WORD and self.label_mentions(STATISTIC if kind == BLANK else ANY_SUMMARY)
        is_statistic = re.search(summary_pattern(STATISTIC), self.label)
        return position in self.misplaced_words and bool(is_statistic)

    # Numbers that may be names.

    @cached_property
    def numbering(self) -> list[int]:
        """The row's numbers if they number its columns, as 2001, 2002 or 0, 1, 2 do, or else [].

        They must be whole, and be years in even steps or count up from 0 or 1. Most numbers in
        the rows below must be of another sort.
        """
        places = [position for position, kind in enumerate(self.signature) if kind == NUMBER]
        if not places or not all(re.fullmatch("[0-9]{1,4}", self.cells[at]) for at in places):
            return []
        numbers = [int(self.cells[at]) for at in places]
        steps = set(np.diff(numbers).tolist())
        if numbers[0] in YEARS and steps in (set(), {1}, {-1}, {5}, {10}):
            alike = YEARS
        elif numbers[0] <= 1 and steps <= {1}:
            alike = range(numbers[-1] + 1)
        else:
            return []
        rows_below = self.page.cells.rows[self.index + 1 : self.index + SAMPLE_ROWS].to_pylist()
        below = [row[at] for row in rows_below for at in places if at < len(row) and row[at]]
        count_alike = sum(
            cell.isdecimal() and len(cell) < 5 and int(cell) in alike for cell in below
        )
        return numbers if 3 * count_alike < len(below) else []

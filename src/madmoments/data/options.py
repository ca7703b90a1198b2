"""The user's options for reading a file, and the matching of column names.

Every step of the reader receives the same `ReadOptions`.
"""

import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from madmoments.errors import InputError, list_some, suggest


@dataclass(frozen=True)
class ReadOptions:
    """The reading options of the command line. The reader detects what is left at None.

    Attributes
    ----------
    columns : The names or positions (from 1) of the columns to read. Empty means all numeric ones.
    by : The name or position of the column whose values divide the rows into groups, or several.
    decimal : The decimal mark, "." or ",".
    delimiter : The character between cells, or "tab", "space" or "none".
    encoding : The encoding of a text file.
    sheet : The name of a workbook's sheet. None means all visible sheets.
    table : The number (from 1) of the table to read, if the file has several.
    rows : The lines to read, as "FIRST:LAST". Both ends count, and either may be left out.
    missing : Further words or numbers that stand for a missing value.
    keep : Numbers that are data, although they look like codes for a missing value.
    header : Whether the table has a row of column names.
    dates : The name or position of the column of years or dates, for --annual-maxima.
    first_month : The month, from 1, in which a year begins.
    """

    columns: Sequence[str] = ()
    by: str | Sequence[str] | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    table: int | None = None
    rows: str | None = None
    missing: Sequence[str] = ()
    keep: Sequence[str] = ()
    header: bool | None = None
    dates: str | None = None
    first_month: int = 1

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is . or , but not {self.decimal!r}")
        if not self.lines:
            raise InputError(f"--rows is FIRST:LAST, such as 5:120 or 5:, not {self.rows!r}")

    @property
    def lines(self) -> range:
        """The line numbers that `rows` allows. The range is empty if `rows` is malformed."""
        text = ":" if self.rows is None else self.rows
        ends = re.fullmatch(r"([1-9]\d{0,17})?:(\d{1,18})?", text)
        if ends is None:
            return range(0)
        first = int(ends[1] or 1)
        last = int(ends[2] or sys.maxsize - 1)
        return range(first, last + 1)

    @property
    def _by_as_typed(self) -> Sequence[str]:
        return [self.by] if isinstance(self.by, str) else self.by or []

    @property
    def wanted(self) -> list[str]:
        """All columns that the user named, as typed, including those of `by` and `dates`."""
        names = (*self.columns, *self._by_as_typed, self.dates)
        return [name for name in names if name is not None]

    @property
    def missing_words(self) -> list[str]:
        """The entries of `missing`, trimmed and in lower case, as cells are compared."""
        return [word.strip().lower() for word in self.missing]

    def finds_all_in(self, names: Sequence[str]) -> bool:
        """Return whether every column that the user named is among a table's `names`."""
        return all(_matches(wanted, names) for wanted in self.wanted)

    def chosen_columns(self, names: Sequence[str]) -> list[str]:
        """Return the entries of `columns`, spelled as in a table's `names`."""
        return [_find(wanted, names, "--column") for wanted in self.columns]

    def group_columns(self, names: Sequence[str]) -> list[str]:
        """Return each column of `by` once, spelled as in a table's `names`."""
        return list(dict.fromkeys(_find(wanted, names, "--by") for wanted in self._by_as_typed))

    def date_column(self, names: Sequence[str]) -> str | None:
        """Return `dates`, spelled as in a table's `names`."""
        return None if self.dates is None else _find(self.dates, names, "--annual-maxima")

    def needed_columns(self, names: Sequence[str]) -> list[str]:
        """Return the chosen columns (or else all), `by` and `dates`, in the table's order."""
        used = {*self.group_columns(names), self.date_column(names)}
        used.update(self.chosen_columns(names) or names)
        return [name for name in names if name in used]


def fold_name(name: str) -> str:
    """Return the name without differences of case, spacing or Unicode form, for comparison."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def unique_names(names: Iterable[str]) -> list[str]:
    """Name each blank column "column k" and add " (k)" to a repeat, where k is its position."""
    unique: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        name = " ".join(name.split()) or f"column {number}"
        while name in unique:
            name += f" ({number})"
        unique[name] = None
    return list(unique)


def _matches(wanted: str, names: Sequence[str]) -> list[str]:
    """Return the names that `wanted` may stand for.

    An exact match comes first, and then the names that are equal under `fold_name`. If there are
    none, `wanted` is tried as a column's position, counted from 1.
    """
    if wanted in names:
        return [wanted]
    alike = [name for name in names if fold_name(name) == fold_name(wanted)]
    return alike or [
        name for position, name in enumerate(names, 1) if str(position) == wanted.strip()
    ]


def _find(wanted: str, names: Sequence[str], option: str) -> str:
    """Return the one name that `wanted` stands for, or raise an error that cites `option`."""
    found = _matches(wanted, names)
    if not found:
        raise InputError(f"there is no {option} {wanted!r}; {suggest(wanted, names)}")
    if len(found) > 1:
        raise InputError(
            f"{option} {wanted!r} fits {list_some(map(repr, found))}; spell it as one of them"
        )
    return found[0]

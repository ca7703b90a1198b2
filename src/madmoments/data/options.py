"""What the user asked for, and how a column's name is matched."""

import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from madmoments.errors import InputError, suggest


@dataclass(frozen=True)
class ReadOptions:
    """The command line's options. Those left at None are detected."""

    columns: Sequence[str] = ()
    by: str | None = None
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    table: int | None = None
    rows: str | None = None
    missing: Sequence[str] = ()
    keep: Sequence[str] = ()
    header: bool | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"--decimal is . or , but not {self.decimal!r}")
        if not self.lines:
            raise InputError(f"--rows is FIRST:LAST, such as 5:120 or 5:, not {self.rows!r}")

    @property
    def lines(self) -> range:
        """The line numbers that `rows` allows."""
        ends = re.fullmatch(
            r"([1-9]\d{0,17})?:(\d{1,18})?", ":" if self.rows is None else self.rows
        )
        return range(int(ends[1] or 1), int(ends[2] or sys.maxsize - 1) + 1) if ends else range(0)

    @property
    def wanted(self) -> list[str]:
        return [*self.columns] if self.by is None else [*self.columns, self.by]

    @property
    def missing_words(self) -> list[str]:
        return [word.strip().lower() for word in self.missing]

    def is_met_by(self, names: Sequence[str]) -> bool:
        return all(_matches(wanted, names) for wanted in self.wanted)

    def chosen(self, names: Sequence[str]) -> list[str]:
        return [_find(wanted, names, "--column") for wanted in self.columns]

    def grouping(self, names: Sequence[str]) -> str | None:
        return None if self.by is None else _find(self.by, names, "--by")

    def needed(self, names: Sequence[str]) -> list[str]:
        used = {self.grouping(names), *(self.chosen(names) or names)}
        return [name for name in names if name in used]


def fold(name: str) -> str:
    """A name with the differences removed that a reader would not count."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def unique_names(names: Iterable[str]) -> list[str]:
    unique: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        name = " ".join(name.split()) or f"column {number}"
        while name in unique:
            name += f" ({number})"
        unique[name] = None
    return list(unique)


def _matches(wanted: str, names: Sequence[str]) -> list[str]:
    """The columns with this name, or else the one at this position."""
    if wanted in names:
        return [wanted]
    alike = [name for name in names if fold(name) == fold(wanted)]
    return alike or [name for at, name in enumerate(names, 1) if str(at) == wanted.strip()]


def _find(wanted: str, names: Sequence[str], option: str) -> str:
    found = _matches(wanted, names)
    if not found:
        raise InputError(f"there is no {option} {wanted!r}; {suggest(wanted, names)}")
    if len(found) > 1:
        raise InputError(f"{option} {wanted!r} fits {found}; spell it as one of them")
    return found[0]

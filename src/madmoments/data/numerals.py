"""What counts as a number or as missing, and the value of each number."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

MISSING = {"", "-", "--", "–", "—", ".", "..", "?", "\\n", "#n/a", "#na", "<na>", "n/a", "n.a."}
MISSING |= {"na", "nan", "-nan", "nil", "none", "null", "missing"}
CURRENCIES = "$€£¥₹₩₽"
SPACES = " \u00a0\u2009\u202f"
THOUSANDS = {".": ",", ",": "."}  # by decimal mark


def _grammar(mark: str) -> str:
    """A whole cell that is a number, in syntax that both `re` and Arrow's RE2 accept."""
    space, sign, currency = f"[{SPACES}]?", "[-+−]?", f"[{CURRENCIES}]"
    grouped = f"[1-9][0-9]{{0,2}}(?:[{THOUSANDS[mark]}'’{SPACES}][0-9]{{3}})+"
    digits = f"(?:(?:[0-9]+|{grouped})(?:[{mark}][0-9]+)?|[{mark}][0-9]+)"
    if mark == ".":
        digits = f"(?:{digits}|[0-9]+[.])"
    amount = f"(?:{currency}{space}{digits}|{digits}(?:{space}[%{CURRENCIES}])?)"
    forms = [
        f"{sign}(?:{amount}|{digits}[eE][-+−]?[0-9]+|(?i:inf|infinity)|∞)",
        f"{currency}{space}{sign}{digits}",
        f"[(]{amount}[)]",  # an accountant's negative
    ]
    return f"^(?:{'|'.join(forms)})$"


NUMBER = {mark: _grammar(mark) for mark in THOUSANDS}


def is_number(cell: str, marks: Iterable[str] = ".,") -> bool:
    return any(re.match(NUMBER[mark], cell) for mark in marks)


def to_floats(numbers: pa.Array, mark: str) -> NDArray[np.float64]:
    """The values of cells that match `NUMBER[mark]`, with NaN for null."""
    plain = pc.replace_substring(pc.replace_substring(numbers, THOUSANDS[mark], ""), mark, ".")
    if pc.any(pc.match_substring_regex(plain, "[^-+.0-9eE]")).as_py():
        plain = pc.replace_substring_regex(plain, f"[{CURRENCIES}{SPACES}'’)]", "")
        # A percentage shifts the exponent, because dividing by 100 would round twice.
        for old, new in {"−": "-", "(": "-", "∞": "inf", "%": "e-2"}.items():
            plain = pc.replace_substring(plain, old, new)
    return plain.cast(pa.float64()).to_numpy(zero_copy_only=False)


@dataclass(frozen=True)
class Numerals:
    """A column of text, with what each decimal mark makes of it. Missing cells are null."""

    cells: pa.Array
    fits: dict[str, pa.Array]

    @classmethod
    def scan(cls, cells: pa.Array, missing: Sequence[str]) -> "Numerals":
        blanks = pa.array([*MISSING, *missing], cells.type)
        cells = pc.if_else(pc.is_in(pc.utf8_lower(cells), blanks), None, cells)
        return cls(cells, {mark: pc.match_substring_regex(cells, NUMBER[mark]) for mark in ".,"})

    @property
    def mostly_numbers(self) -> bool:
        numbers = pc.or_(*self.fits.values())
        return numbers.true_count >= max(1, numbers.false_count)

    def votes(self, mark: str) -> int:
        """How many cells are numbers with this decimal mark alone."""
        return pc.and_not(self.fits[mark], self.fits[THOUSANDS[mark]]).true_count

    def first_stray(self, mark: str) -> int | None:
        return _first(pc.invert(self.fits[mark]))

    def first_with(self, pattern: str) -> int | None:
        """The position of the first number, under either mark, that contains the pattern."""
        found = pc.match_substring_regex(self.cells, pattern)
        return _first(pc.and_(found, pc.or_(*self.fits.values())))


def _first(flags: pa.Array) -> int | None:
    return pc.index(flags, True).as_py() if flags.true_count else None

"""What counts as a number or as missing, and the value of each number."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

MISSING = {"", "-", "--", "---", "–", "—", ".", "..", "?", "\\n", "#n/a", "#na", "<na>"}
MISSING |= {"n/a", "n.a.", "na", "nan", "-nan", "nil", "none", "null", "missing"}
CURRENCIES = "$€£¥₹₩₽"
SPACES = " \u00a0\u2009\u202f"
THOUSANDS = {".": ",", ",": "."}  # by decimal mark
POWERS = {"%": -2, "k": 3, "K": 3, "M": 6, "B": 9}
UNCALCULATED = "#UNCALCULATED "  # stands, with its cell's address, for a formula with no result
FAILED_FORMULA = f"^(?:{UNCALCULATED}|#(?:DIV/0|VALUE|REF|NUM|NULL)!|#NAME[?])"


def _grammar(mark: str) -> str:
    """A whole cell that is a number, in syntax that both `re` and Arrow's RE2 accept."""
    space, sign, currency = f"[{SPACES}]?", "[-+−]?", f"[{CURRENCIES}]"
    grouped = f"[1-9][0-9]{{0,2}}(?:[{THOUSANDS[mark]}'’{SPACES}][0-9]{{3}})+"
    digits = f"(?:(?:[0-9]+|{grouped})(?:[{mark}][0-9]+)?|[{mark}][0-9]+)"
    if mark == ".":
        digits = f"(?:{digits}|[0-9]+[.])"
    scaled = f"{digits}[kKMB]?"
    amount = f"(?:{currency}{space}{scaled}|{scaled}(?:{space}{currency})?|{digits}{space}%)"
    forms = [
        f"{sign}(?:{amount}|{digits}[eE][-+−]?[0-9]+|(?i:inf|infinity)|∞)",
        f"{currency}{space}{sign}{scaled}",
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
        # A suffix shifts the exponent, because multiplying would round twice.
        exponents = {suffix: f"e{power}" for suffix, power in POWERS.items()}
        for old, new in {"−": "-", "(": "-", "∞": "inf", **exponents}.items():
            plain = pc.replace_substring(plain, old, new)
    return np.asarray(plain.cast(pa.float64()))


def blank_missing(cells: pa.Array, missing: Sequence[str]) -> pa.Array:
    """The cells, with null for each that is a word for missing."""
    blanks = pa.array([*MISSING, *missing], cells.type)
    return pc.if_else(pc.is_in(pc.utf8_lower(cells), blanks), None, cells)


@dataclass(frozen=True)
class Numerals:
    """A column of text, with what each decimal mark makes of it. Missing cells are null."""

    cells: pa.Array
    fits: dict[str, pa.Array]

    @classmethod
    def scan(cls, cells: pa.Array) -> "Numerals":
        return cls(cells, {mark: pc.match_substring_regex(cells, NUMBER[mark]) for mark in ".,"})

    @property
    def mostly_numbers(self) -> bool:
        numbers = pc.or_(*self.fits.values())
        return (pc.mean(numbers).as_py() or 0) >= 0.5

    def votes(self, mark: str) -> int:
        """How many cells are numbers with this decimal mark alone."""
        return pc.sum(pc.and_not(self.fits[mark], self.fits[THOUSANDS[mark]]), min_count=0).as_py()

    def first_stray(self, mark: str) -> int | None:
        return first(pc.invert(self.fits[mark]))

    def first_with(self, pattern: str) -> int | None:
        """The position of the first number, under either mark, that contains the pattern."""
        found = pc.match_substring_regex(self.cells, pattern)
        return first(pc.and_(found, pc.or_(*self.fits.values())))


def first(flags: pa.Array) -> int | None:
    at = pc.index(flags, True).as_py()
    return None if at < 0 else at

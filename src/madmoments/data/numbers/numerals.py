"""Define how a number or a missing value may be written, and find the value of each number.

The package `layout` uses these definitions to classify cells, and `values` uses them to convert
columns. Throughout, `mark` is the decimal mark, "." or ",".
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

# The cells, in lower case, that stand for a missing value in any file.
MISSING = {"", "-", "--", "---", "–", "—", ".", "..", ":", "?", "\\n", "#n/a", "#na", "<na>"}
MISSING |= {"n/a", "n.a.", "na", "nan", "-nan", "nil", "none", "null", "missing"}
CURRENCIES = "$€£¥₹₩₽"
SPACES = " \u00a0\u2009\u202f"
OTHER_MARK = {".": ",", ",": "."}  # the mark that is not decimal may separate thousands
# The power of ten by which each suffix multiplies a number.
POWERS = {"%": -2, "k": 3, "K": 3, "M": 6, "B": 9}
UNCALCULATED = "#UNCALCULATED "  # stands, with its cell's address, for a formula with no result
FAILED_FORMULA = f"^(?:{UNCALCULATED}|#(?:DIV/0|VALUE|REF|NUM|NULL)!|#NAME[?])"


def _grammar(mark: str) -> str:
    """Return a pattern for a whole cell that is a number, valid in `re` and in Arrow's RE2.

    With the mark ".", it matches 1,234.5, -2e-3, $12, 12.4K, 5%, (12) and inf, for example.
    """
    space = f"[{SPACES}]?"
    sign = "[-+−]?"
    currency = f"[{CURRENCIES}]"
    grouped = f"[1-9][0-9]{{0,2}}(?:[{OTHER_MARK[mark]}'’{SPACES}][0-9]{{3}})+"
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


NUMBER_PATTERNS = {mark: _grammar(mark) for mark in OTHER_MARK}


def is_number(cell: str, marks: Iterable[str] = ".,") -> bool:
    """Return whether the cell is a number with at least one of these decimal marks."""
    return any(re.match(NUMBER_PATTERNS[mark], cell) for mark in marks)


def to_floats(numbers: pa.Array, mark: str) -> NDArray[np.float64]:
    """Return the values of cells that match `NUMBER_PATTERNS[mark]`, with NaN for null."""
    plain = pc.replace_substring(pc.replace_substring(numbers, OTHER_MARK[mark], ""), mark, ".")
    if pc.any(pc.match_substring_regex(plain, "[^-+.0-9eE]")).as_py():
        plain = pc.replace_substring_regex(plain, f"[{CURRENCIES}{SPACES}'’)]", "")
        # A suffix shifts the exponent, because multiplying would round twice.
        exponents = {suffix: f"e{power}" for suffix, power in POWERS.items()}
        for old, new in {"−": "-", "(": "-", "∞": "inf", **exponents}.items():
            plain = pc.replace_substring(plain, old, new)
    return np.asarray(plain.cast(pa.float64()))


def blank_missing(cells: pa.Array, missing: Sequence[str]) -> pa.Array:
    """Return the cells, with null for each that is in MISSING or in `missing`, in any case."""
    blanks = pa.array([*MISSING, *missing], cells.type)
    return pc.if_else(pc.is_in(pc.utf8_lower(cells), blanks), None, cells)


@dataclass(frozen=True)
class Numerals:
    """A column of text, and which of its cells are numbers under each decimal mark.

    Attributes
    ----------
    cells : The texts, with null for a missing value.
    fits : For each mark, whether each cell is a number with that mark (null if it is missing).
    """

    cells: pa.Array
    fits: dict[str, pa.Array]

    @classmethod
    def scan(cls, cells: pa.Array) -> "Numerals":
        """Test every cell with both decimal marks."""
        return cls(
            cells, {mark: pc.match_substring_regex(cells, NUMBER_PATTERNS[mark]) for mark in ".,"}
        )

    @property
    def mostly_numbers(self) -> bool:
        """Whether at least half of the cells that are not missing are numbers."""
        numbers = pc.or_(*self.fits.values())
        return (pc.mean(numbers).as_py() or 0) >= 0.5

    def votes(self, mark: str) -> int:
        """Count the cells that are numbers with this decimal mark and not with the other."""
        return pc.sum(pc.and_not(self.fits[mark], self.fits[OTHER_MARK[mark]]), min_count=0).as_py()

    def first_non_number(self, mark: str) -> int | None:
        """Return the position of the first cell that is neither missing nor a number."""
        return first(pc.invert(self.fits[mark]))

    def first_with(self, pattern: str) -> int | None:
        """Return the position of the first number, with either mark, that has the pattern."""
        found = pc.match_substring_regex(self.cells, pattern)
        return first(pc.and_(found, pc.or_(*self.fits.values())))


def first(flags: pa.Array) -> int | None:
    """Return the position of the first true flag, or None if there is none."""
    position = pc.index(flags, True).as_py()
    return None if position < 0 else position

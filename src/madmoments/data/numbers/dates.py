"""Find the year that each row belongs to, from a column of years or dates.

Only the year and the month of a date are needed. A date such as 03/04/2001 can be read in more
than one order, so the whole column is read in each order, and an order is dropped if it makes any
date impossible. The orders that remain are a problem only if they put a row in different years.
"""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from madmoments.arrays import Floats
from madmoments.data.layout.grid import Grid
from madmoments.data.numbers.numerals import blank_missing
from madmoments.errors import InputError

# The first letters of each month in English, German, French, Spanish, Portuguese, Italian and
# Dutch, without accents.
_MONTH_PATTERNS = (
    "jan|ene|gen",
    "fe[bv]",
    "ma?r|maa",
    "a[pvb]r",
    "ma[yig]|mei",
    "jun|juin|giu",
    "jul|juil|lug",
    "aug|aou|ago",
    "se[pt]",
    "o[ckut]t",
    "nov",
    "de[cz]|dic",
)
_LONGEST_MONTHS = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)  # in days
_TIME_OF_DAY = r"(?i)(?:[T_:]|,? +)\d{1,2}:\d\d(?::\d\d)?(?:[.,]\d+)? ?[a-z. ]*(?:[-+][\d:]+)?$"
_WEEKDAY = r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*"
# The orders in which the day, month and year may stand, if no year of four digits comes first.
_ORDERS = ("dmy", "mdy", "ymd")
_FOUR_DIGIT_YEARS = range(1000, 3000)
_LAST_SHORT_YEAR_AFTER_2000 = 40  # a series that ends in 40 ends in 2040, and one in 41 in 1941
_YEAR_HEADING = r"(?i)^(?:(?:water|calendar|model)\W?_?)?(?:year|yr|yyyy|jahr|ann?[ée]e|a[nñ]n?o)$"


class _Date(NamedTuple):
    year: int  # under 100 if the file gives two digits
    month: int | None  # None if the file does not give it


def _month_number(name: str) -> int | None:
    """Return the number, from 1, of the month with this name, or None if there is no such month."""
    plain = unicodedata.normalize("NFKD", name.lower()).encode("ascii", "ignore").decode()
    for number, pattern in enumerate(_MONTH_PATTERNS, 1):
        if re.match(pattern, plain):
            return number
    return None


def read_years(
    grid: Grid, name: str, first_month: int, missing_words: Sequence[str], notes: list[str]
) -> Floats:
    """Return each row's year from the column `name`, with NaN where the cell is missing.

    A year begins in the month `first_month`, and has the number of the calendar year in which it
    begins.
    """
    cells = _date_texts(grid.columns[name], missing_words)
    distinct = cells.drop_null().unique()
    texts = distinct.to_pylist()
    if not texts:
        raise InputError(f"column {name!r} is empty; give --annual-maxima the years or dates")

    def refuse(position: int, problem: str) -> InputError:
        row = pc.index(cells, texts[position]).as_py()
        return InputError(f"{grid.place(row)}, column {name!r}: {texts[position]!r} {problem}")

    positions = np.asarray(pc.index_in(cells, distinct).fill_null(len(texts)))
    # Simulated years are often numbered 1, 2, 3 and so on. Only the heading tells them from days.
    is_numbered = all(re.fullmatch("[0-9]{1,5}", text) for text in texts)
    if is_numbered and first_month == 1 and re.search(_YEAR_HEADING, name):
        return np.append(np.array(texts, dtype=float), np.nan)[positions]

    readings = _readings(texts)
    for position, dates in enumerate(zip(*readings, strict=True)):
        if not any(dates):
            raise refuse(position, "is not a year or a date; write it like 2001 or 2001-03-25")
        if first_month != 1 and all(date.month is None for date in dates if date):
            raise refuse(position, "has no month, which --year-starts needs; use full dates")

    # If no order suits the whole column, the file mixes orders, and each cell has to be clear.
    readings = [reading for reading in readings if all(reading)] or readings
    years_by_order = np.array([_years(reading, first_month) for reading in readings])
    years: Floats = np.nanmin(years_by_order, axis=0)
    is_ambiguous = years != np.nanmax(years_by_order, axis=0)
    if is_ambiguous.any():
        problem = "has an ambiguous order of day, month and year, and the order decides its year"
        raise refuse(int(is_ambiguous.argmax()), f"{problem}; write the dates like 2001-03-25")

    short_years = {date.year for date in readings[0] if date and date.year < 100}
    if len(short_years) == 100:
        raise InputError(f"column {name!r} spans a century or more; write years with four digits")
    if short_years:
        calendar_years = _years(readings[0], first_month=1)
        span = f"{np.nanmin(calendar_years):.0f} to {np.nanmax(calendar_years):.0f}"
        notes.append(f"column {name!r}: took the years of two digits as {span}")
    return np.append(years, np.nan)[positions]


def find_time_column(grid: Grid) -> tuple[str, int] | None:
    """Return the first column that holds dates or years, and how many calendar years it spans.

    Only the sampled cells are read. Plain numbers such as 1995 may be measurements, so they count
    only under a heading such as "year".
    """
    for name, column in grid.sample.items():
        if not _could_be_dates(column[:1], name):  # a quick test, since a file may be very wide
            continue
        texts = _date_texts(column, ()).drop_null().unique().to_pylist()
        for reading in _readings(texts):
            if texts and all(reading):
                years = _years(reading, first_month=1)
                return name, int(years.max() - years.min()) + 1
    return None


def _could_be_dates(cells: pa.Array, heading: str) -> bool:
    """Return whether the cells have the form of dates, or their heading announces years."""
    if re.search(_YEAR_HEADING, heading):
        return True
    pattern = r"(?:18|19|20)\d{6,12}|.*\w[-/ ]+\w.*|\d+\.\d+\.\d+|\d+[A-Za-z]{3}\d+"
    return all(re.fullmatch(pattern, str(cell)) for cell in cells.to_pylist())


def _date_texts(column: pa.Array, missing_words: Sequence[str]) -> pa.Array:
    """Return the cells as text without any time of day, and with null where they are missing."""
    texts = blank_missing(column.cast(pa.large_string()).fill_null(""), missing_words)
    return pc.replace_substring_regex(texts, _TIME_OF_DAY, "")


def _readings(texts: list[str]) -> list[list[_Date | None]]:
    """Read all the texts in each order that may apply. An impossible date gives None."""
    if all(map(_is_season, texts)):
        return [[_Date(int(text[:4]), None) for text in texts]]
    parts_by_text = [_split(text) for text in texts]
    if all(map(_begins_with_year, parts_by_text)):  # every order would give this same reading
        return [[_read_date(parts, "ymd") for parts in parts_by_text]]
    return [[_read_date(parts, order) for parts in parts_by_text] for order in _ORDERS]


def _is_season(text: str) -> bool:
    """Return whether the text names two successive years, as 1990/91 and 1990-1991 do."""
    match = re.fullmatch(r"(\d{4})[-/–](\d\d|\d{4})", text)
    return match is not None and str(int(match[1]) + 1).endswith(match[2])


def _split(text: str) -> list[str]:
    """Split a date into its numbers and words."""
    if match := re.fullmatch(r"(\d{4})(?:[.,]\d+)?", text):  # 1990, or a decimal year
        return [match[1]]
    if match := re.fullmatch(r"(\d{4})(\d\d)(?:(\d\d)(?:T?(?:\d\d){1,3}Z?)?)?", text):  # 19900325
        return [part for part in match.groups() if part]
    text = re.sub(rf"{_WEEKDAY}|(?<=\d)(?:st|nd|rd|th)\b|\b(?:de|of)\b|[年月日]", " ", text.lower())
    return re.findall(r"[0-9]+|[^\W\d_]+", text)


def _begins_with_year(parts: list[str]) -> bool:
    """Return whether a year of four digits comes first, which settles the order of the rest."""
    return bool(parts) and len(parts[0]) == 4 and parts[0].isdecimal()


def _read_date(parts: list[str], order: str) -> _Date | None:
    """Return the date that the parts make in this order, or None if they make none."""
    if not 1 <= len(parts) <= 3:
        return None
    if _begins_with_year(parts):
        order = "ymd"[: len(parts)]
    elif len(parts) == 2 and len(parts[1]) == 4:
        order = "my"
    elif len(parts) < 3:
        return None
    elif order == "ymd" and parts[1].isalpha():
        order = "dmy"  # 05-Mar-01 is how spreadsheets write 5 March 2001
    fields = dict(zip(order, parts, strict=True))
    year, month, day = fields["y"], fields.get("m", "0"), fields.get("d", "0")
    if not re.fullmatch(r"\d\d|\d{4}", year) or not re.fullmatch(r"\d\d?", day):
        return None
    if len(year) == 4 and int(year) not in _FOUR_DIGIT_YEARS:
        return None

    number = int(month) if re.fullmatch(r"\d\d?", month) else _month_number(month)
    # Records of old floods write an unknown day or month as 00, as in 1913-03-00.
    has_unknown_part = number == 0 or int(day) == 0
    if number is None or number > 12 or (has_unknown_part and len(year) == 2):
        return None
    if int(day) > _LONGEST_MONTHS[number - 1]:
        return None
    return _Date(int(year), number or None)


def _years(dates: list[_Date | None], first_month: int) -> Floats:
    """Return the calendar year in which each date's year begins, or NaN where there is no date."""
    years = np.array([date.year if date else np.nan for date in dates], dtype=float)
    is_short = years < 100
    if is_short.any():
        years[is_short] = _with_century(years[is_short])
    is_before_start = [bool(date and date.month and date.month < first_month) for date in dates]
    years[is_before_start] -= 1
    return years


def _with_century(short_years: Floats) -> Floats:
    """Complete years of two digits. The series is taken to end before their longest gap."""
    distinct = np.unique(short_years)
    gaps = np.diff(distinct, append=distinct[0] + 100)
    last = float(distinct[gaps.argmax()])
    century = 2000 if last <= _LAST_SHORT_YEAR_AFTER_2000 else 1900
    return np.where(short_years <= last, century, century - 100) + short_years

"""Gives the return periods of `madmoments fit` their unit, which is rows or years.

If the fitted sample has N values a year, the level exceeded once in T years on average is its
quantile at 1 − 1/(NT). Annual maxima have N = 1. If N is not known, T counts rows, and the level
is the quantile at 1 − 1/T.
"""

import calendar
import math
import shlex
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from madmoments.errors import InputError

if TYPE_CHECKING:
    from madmoments.cli.samples import Sample

MAX_PERIOD_IN_ROWS = 1e12  # beyond this, 1 − 1/T keeps too few digits of T
_FREQUENT_ROWS_PER_YEAR = 10  # monthly and more frequent series get the hint about years
_DAYS_PER_YEAR = 365.25


class ReturnPeriods(NamedTuple):
    """The return periods that the user asked for, and what they count."""

    periods: Sequence[float]
    rows_per_year: float | None  # of the fitted sample; None if the periods count rows

    @property
    def unit(self) -> str:
        """What the periods count."""
        return "rows" if self.rows_per_year is None else "years"

    @property
    def levels(self) -> dict[str, float]:
        """The level of the quantile for each period, under the name of its row in the output."""
        rows_per_unit = self.rows_per_year or 1
        return {_row_name(period): 1 - 1 / (period * rows_per_unit) for period in self.periods}

    @property
    def meanings(self) -> dict[str, str]:
        """Each period's return level in words, under the name of its row in the output."""
        return {
            _row_name(period): f"the level exceeded once in {period:,.15g} {self.unit}"
            for period in self.periods
        }

    def hint(self, samples: Sequence["Sample"]) -> str | None:
        """Say how to get years, if the periods count the rows of a daily or similar series."""
        if not self.periods or self.rows_per_year is not None:
            return None
        for sample in samples:
            if sample.time_column is None:
                continue
            name, year_count = sample.time_column
            if len(sample.values) + sample.missing >= _FREQUENT_ROWS_PER_YEAR * year_count:
                counted = sample.rows_per_year
                if counted is None or counted.mean is None:
                    number = "N, the number of rows in a whole year"
                else:
                    number = f"{_rounded(counted.mean)}, which the dates imply for {sample.label}"
                return (
                    f"return periods count rows, not years, and column {name!r} shows many rows a "
                    f"year; for years, pass --annual-maxima {shlex.quote(name)}, or --threshold "
                    f"with --rows-per-year {number}"
                )
        return None

    def contradiction(self, sample: "Sample") -> str | None:
        """Warn if the sample's dates contradict --rows-per-year."""
        stated, counted = self.rows_per_year, sample.rows_per_year
        if stated is None or counted is None or sample.time_column is None:
            return None
        if counted.allows(stated):
            return None
        if counted.mean is None:
            implied = f"at least {_rounded(counted.least)} rows a year"
        else:
            implied = f"{_rounded(counted.mean)} rows a year"
            if counted.least < 0.9 * counted.mean:
                implied += (
                    f" (or {_rounded(counted.least)}, if nothing happened where values are absent)"
                )
        if stated < counted.least:
            advice = "remove any repeated rows, or separate several series with --by"
        else:
            advice = "keep yours only if the absent rows are gaps in the record, not quiet times"
        return (
            f"{sample.label}: --rows-per-year is {stated:g}, but column {sample.time_column[0]!r} "
            f"implies {implied}, so the return levels may be wrong; pass that figure, or {advice}"
        )


def check_periods(
    periods: Sequence[float],
    rows_per_year: float | None,
    date_column: str | None,
    threshold: float | None,
) -> ReturnPeriods:
    """Check --return-period, --rows-per-year, --annual-maxima and --threshold together."""
    if date_column is not None:
        if rows_per_year is not None:
            raise InputError("--annual-maxima already counts years; leave out --rows-per-year")
        if threshold is not None:
            raise InputError(
                "--annual-maxima and --threshold are two ways to choose the extremes; "
                "leave out --threshold, or use it with --rows-per-year instead"
            )
        rows_per_year = 1
    if rows_per_year is not None:
        if not 0 < rows_per_year < math.inf:
            raise InputError("--rows-per-year takes a positive number, such as 365.25")
        for period in periods:
            rows = period * rows_per_year
            if rows <= 1 or rows > MAX_PERIOD_IN_ROWS:
                raise InputError(
                    f"--return-period {period:g} at --rows-per-year {rows_per_year:g} is {rows:g} "
                    f"rows; choose a period of more than 1 and up to {MAX_PERIOD_IN_ROWS:g} rows"
                )
    return ReturnPeriods(list(dict.fromkeys(periods)), rows_per_year)


def check_first_month(month: str | None, date_column: str | None) -> int:
    """Return the number of the month that --year-starts gives, or 1 without that option."""
    if month is None:
        return 1
    if date_column is None:
        raise InputError("--year-starts belongs to --annual-maxima; name the column of dates there")
    for number in range(1, 13):
        name = calendar.month_name[number].lower()
        if month.strip().lower() in (str(number), f"{number:02}", name, name[:3]):
            return number
    raise InputError(f"--year-starts takes a month, such as 10, oct or October, not {month!r}")


def _rounded(rows_per_year: float) -> str:
    """Write a number of rows a year as one would type it, whatever leap days the record has."""
    if abs(rows_per_year - _DAYS_PER_YEAR) < 1:
        return str(_DAYS_PER_YEAR)
    return f"{rows_per_year:.0f}" if rows_per_year >= 100 else f"{rows_per_year:.3g}"


def _row_name(period: float) -> str:
    return f"return_level_{period:.15g}"

"""Reduce a series to the greatest value of each year.

A year with many values missing may lack its true maximum, which would bias the fit downwards. So
a year is left out if it has under 90% of the usual number of values. The usual number is the
median over the years that have any values. That rule presumes years of about one size, so a warning
says when their sizes differ widely.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from madmoments.arrays import Floats
from madmoments.errors import list_some

COMPLETE_PERCENT = 90
_OVERFULL_RATIO = 1.5  # a year with this many times the usual number of values gets the warning
_MANY_LEFT_OUT = 0.25  # and so does a series that loses more than this share of its years


class AnnualMaxima(NamedTuple):
    """The maxima of a series' complete years, and which years were left out."""

    values: Floats  # in the order of the years
    usual_count: float  # the usual number of values in a year
    incomplete: dict[int, int]  # the number of values in each year that was left out
    counts: dict[int, int]  # the number of values in each year that has any, in order


def annual_maxima(values: Floats, years: Floats) -> AnnualMaxima:
    """Return the maxima of the complete years. `years` has each value's year; NaN is missing."""
    by_year = pd.Series(values).groupby(years)
    counts = by_year.count()
    if len(counts):  # a year with no rows at all is incomplete too
        counts = counts.reindex(np.arange(counts.index[0], counts.index[-1] + 1), fill_value=0)
    usual_count = float(counts[counts > 0].median()) if counts.any() else 0.0
    is_complete = (counts > 0) & (100 * counts >= COMPLETE_PERCENT * usual_count)
    left_out = counts[~is_complete]
    incomplete = dict(zip(left_out.index.astype(int).tolist(), left_out.tolist(), strict=True))
    filled = counts[counts > 0]
    return AnnualMaxima(
        np.asarray(by_year.max().loc[counts.index[is_complete]]),
        usual_count,
        incomplete,
        dict(zip(filled.index.astype(int).tolist(), filled.tolist(), strict=True)),
    )


def describe_years(maxima: AnnualMaxima, first_month: int) -> list[str]:
    """Return notes on the usual number of values, the years left out and any uneven sizes."""
    notes = []
    if maxima.incomplete:
        notes.append(_describe_incomplete(maxima, first_month))
    elif maxima.usual_count > 1:
        notes.append(f"the usual year has {maxima.usual_count:,g} values, and none is left out")
    if uneven := _describe_uneven(maxima, first_month):
        notes.append(uneven)
    return notes


def _describe_uneven(maxima: AnnualMaxima, first_month: int) -> str | None:
    """Warn if the years differ so much in size that the usual number may not be a whole year's."""
    counts = maxima.counts
    overfull = [year for year in counts if counts[year] >= _OVERFULL_RATIO * maxima.usual_count]
    inner_years = list(counts)[1:-1]  # a record often starts and ends within a year
    short = [year for year in inner_years if year in maxima.incomplete]
    if overfull:
        odd_years, comparison = overfull, "far more"
    elif len(short) > _MANY_LEFT_OUT * len(inner_years):
        odd_years, comparison = [year for year in counts if year in maxima.incomplete], "fewer"
    else:
        return None
    example = odd_years[len(odd_years) // 2]
    return (
        f"the years differ widely in size, so the fit may be wrong: {len(odd_years):,} of "
        f"{len(counts):,} have {comparison} values than the usual {maxima.usual_count:,g} "
        f"({_year_name(example, first_month)} has {counts[example]:,}); look for repeated dates, "
        "a change of time step or years recorded only in part, and keep whole years at one step"
    )


def _describe_incomplete(maxima: AnnualMaxima, first_month: int) -> str:
    """Name the years that were left out, each with its number of values."""
    runs: list[list[int]] = []  # successive years with no values are named together
    for year, count in maxima.incomplete.items():
        if count == 0 and maxima.incomplete.get(year - 1) == 0:
            runs[-1].append(year)
        else:
            runs.append([year])
    entries = []
    for run in runs:
        name = _year_name(run[0], first_month)
        if len(run) > 1:
            name += f" to {_year_name(run[-1], first_month)}"
        entries.append(f"{name} (has {maxima.incomplete[run[0]]:,})")
    return (
        f"left out {len(maxima.incomplete):,} year(s) with under {COMPLETE_PERCENT}% of the usual "
        f"{maxima.usual_count:,g} value(s): {list_some(entries)}"
    )


def _year_name(year: int, first_month: int) -> str:
    """Write a calendar year as 1990, and a year that starts after January as 1990/91."""
    return str(year) if first_month == 1 else f"{year}/{(year + 1) % 100:02}"

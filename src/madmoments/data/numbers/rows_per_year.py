"""Work out from a sample's dates how many rows it has in a year, to check --rows-per-year.

The dates do not say why a value is absent. If the gauge was broken, the full number of rows is
right; if nothing happened, the number of values that remain is right. So the dates allow a range.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from madmoments.arrays import Floats

_TOLERANCE = 0.1  # 252 trading days and 261 weekdays agree, but 252 and 365 do not
_FEW_ROWS_PER_YEAR = 10  # below this, a year without rows may be a quiet year and not a gap


class RowsPerYear(NamedTuple):
    """What a sample's dates say about its number of rows a year."""

    mean: float | None  # over the years that have values; None if no year is known to be whole
    least: float  # the least number that the dates allow
    most: float  # the greatest number that the dates allow
    row_count: int  # how many rows were counted

    def allows(self, stated: float) -> bool:
        """Return whether the stated number is in the range, or too near it to matter."""
        # A count of n events has a relative standard error of 1/√n.
        factor = 1 + max(_TOLERANCE, 2 / math.sqrt(self.row_count))
        return self.least / factor <= stated <= self.most * factor


def count_rows_per_year(values: Floats, years: Floats) -> RowsPerYear | None:
    """Count the rows by year, or return None if no value has a year. NaN is missing."""
    counts = pd.Series(values).groupby(years).agg(rows="size", present="count")
    counts = counts[counts["present"] > 0]
    if counts.empty:
        return None
    # The record may cover only a part of its first and last years.
    inner = counts.iloc[1:-1]
    if inner.empty:
        return RowsPerYear(None, float(counts["present"].max()), math.inf, len(values))

    mean = float(inner["rows"].mean())
    year_count = len(inner)
    if mean < _FEW_ROWS_PER_YEAR:
        year_count = int(np.ptp(counts.index.to_numpy())) - 1
    least = float(inner["present"].sum()) / year_count
    most = max(mean, float(inner["rows"].median()))  # a few years with gaps lower only the mean
    return RowsPerYear(mean, least, most, int(inner["rows"].sum()))

"""Find a single value that drives a fit, as a value with a slipped decimal point does.

A family with a free shape can absorb such a value and still pass the Anderson–Darling test. We
therefore look at the least and the greatest value of each sample. To *winsorise* one of them is to
replace it by its neighbour in the sorted sample. The value drives the fit if three things hold:

1. It stands apart: it is over twice as far from the median as its neighbour is.
2. It is improbable: the fit to the winsorised sample expects a value so far out in fewer than one
   sample of 1,000. The likeliest fit to the whole sample expects such a value in fewer than one
   sample of 20, unless the value is extreme enough to have bent that fit. These limits spare the
   far values that belong to a heavy tail.
3. It matters: winsorising moves the fitted distribution function by over one standard error.

The checks that need no new fit come first. They read only a few values of a sample, and few clean
samples pass them. We winsorise rather than delete, since deleting a value shifts the ranks of the
others, and would move even a fit that uses only inner quantiles.
"""

from typing import Literal

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.fitting.estimators.methods import applicable_methods, estimate_parameters
from madmoments.fitting.families.base.family import Family
from madmoments.moments.sorted_batch import SortedBatch

End = Literal["least", "greatest"]

ROBUST_METHOD = "medad"

_COLUMN = {"least": 0, "greatest": -1}  # of a sorted sample
_NEIGHBOUR_COLUMN = {"least": 1, "greatest": -2}

_FEWEST_VALUES = 5
_DISTANCE_RATIO = 2
_SHORT_SAMPLE = 20  # with fewer values the gaps vary more, so the limits for the ratio grow as 1/n
_IMPROBABLE_COUNT = 0.001  # the expected number of values in a sample that are at least as far out
_ORDINARY_COUNT = 0.05  # the same number, under the likeliest fit to the whole sample
_LEVELS = np.array([0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99])  # at which two fits are compared

# A value this many times as far from the median as its neighbour can bend the likeliest fit until
# it looks ordinary. It cannot do so in a long sample, which is therefore seldom fitted again.
_GROSS_DISTANCE_RATIO = 10
_LONG_SAMPLE = 2000


@np.errstate(all="ignore")
def drives_fit(
    family: Family, method: str, batch: SortedBatch, estimates: Floats, likeliest: Floats, end: End
) -> Flags:
    """Tell for each sample whether its value at this end drives the method's fit.

    `estimates` are the method's fits to the batch, and `likeliest` the maximum likelihood fits.
    """
    drives = np.zeros(batch.size, dtype=bool)
    if batch.n < _FEWEST_VALUES:
        return drives
    ratio = _distance_ratio(family, batch, end) * min(1, batch.n / _SHORT_SAMPLE)
    is_ordinary = _expected_count(family, batch, likeliest, end) > _ORDINARY_COUNT
    if batch.n <= _LONG_SAMPLE:
        is_ordinary &= ratio < _GROSS_DISTANCE_RATIO
    is_suspect = (ratio > _DISTANCE_RATIO) & ~is_ordinary & ~np.isnan(estimates[0])
    if not is_suspect.any():
        return drives

    suspects = batch.select(is_suspect)
    refitted = _fit_winsorised(family, method, suspects, end)
    is_improbable = _expected_count(family, suspects, refitted, end) < _IMPROBABLE_COUNT
    shift = _shift_in_standard_errors(family, batch.n, estimates[:, is_suspect], refitted)
    drives[is_suspect] = is_improbable & (shift > 1)
    return drives


def value_at(batch: SortedBatch, end: End) -> Floats:
    """Return the least or the greatest value of each sample."""
    return batch.rows[:, _COLUMN[end]] + batch.offset


def _distance_ratio(family: Family, batch: SortedBatch, end: End) -> Floats:
    """Return how many times as far from the median the value at this end is as its neighbour."""
    value = value_at(batch, end)
    neighbour = batch.rows[:, _NEIGHBOUR_COLUMN[end]] + batch.offset
    points = np.array([value, neighbour, batch.median])
    if end == "least" and "loc" in family.fixed and family.lower_edge >= 0:
        # A value that is 100 times too small is far from the others only on a logarithmic axis.
        points = np.log(points - family.fixed["loc"])
    value, neighbour, median = points
    ratio: Floats = np.abs(value - median) / np.abs(neighbour - median)
    return ratio


def _fit_winsorised(family: Family, method: str, batch: SortedBatch, end: End) -> Floats:
    """Fit each sample after replacing the value at this end by its neighbour.

    The method may have had a fit only because of that value. The robust method then stands in.
    """
    rows = batch.rows.copy()
    rows[:, _COLUMN[end]] = rows[:, _NEIGHBOUR_COLUMN[end]]
    winsorised = SortedBatch(rows, batch.offset)
    refitted = estimate_parameters(family, method, winsorised).values
    has_failed = np.isnan(refitted[0])
    if has_failed.any() and ROBUST_METHOD in applicable_methods(family):
        failed = winsorised.select(has_failed)
        refitted[:, has_failed] = estimate_parameters(family, ROBUST_METHOD, failed).values
    return refitted


def _expected_count(family: Family, batch: SortedBatch, estimates: Floats, end: End) -> Floats:
    """Return how many of n values each fit expects to be as far out as the value at this end."""
    log_cdf, log_sf = family.logcdf_logsf(value_at(batch, end)[:, None], estimates)
    log_tail = log_cdf if end == "least" else log_sf
    return batch.n * np.exp(log_tail[:, 0])


def _shift_in_standard_errors(
    family: Family, n: int, estimates: Floats, refitted: Floats
) -> Floats:
    """Return the greatest difference between two fits' distribution functions, in standard errors.

    At the refitted quantile with the level p, the original fit has some probability F. The unit is
    the standard error of a proportion of n values, which on the scale arcsin √p is 1/(2√n).
    """
    log_cdf, _ = family.logcdf_logsf(family.ppf(_LEVELS, refitted), estimates)
    differences = np.arcsin(np.sqrt(np.exp(log_cdf))) - np.arcsin(np.sqrt(_LEVELS))
    greatest: Floats = np.abs(differences).max(axis=1)
    return 2 * np.sqrt(n) * greatest

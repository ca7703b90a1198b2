"""Reasons to doubt a fit or its intervals. Together they flag under 5% of clean samples."""

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.checks.goodness import FamilyTest, data_of, rounding
from madmoments.fitting.estimators import methods
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.intervals import uncertainty
from madmoments.moments.intervals.diagnostics import has_too_many_ties, is_serially_dependent
from madmoments.moments.sorted_batch import SortedBatch

REJECTION_LEVEL = 0.01
_NO_MEAN, _NO_VARIANCE = 0.8, 0.5  # tail shapes; the mean ends at 1, which an estimate may miss
_LONG_SAMPLE, _NEARLY_NO_VARIANCE = 2000, 0.35  # short simulations miss a long one's far tail


@np.errstate(all="ignore")
def doubts(
    family: Family,
    method: str,
    batch: SortedBatch,
    values: Floats,
    verdict: FamilyTest,
    series: Floats,
) -> list[str]:
    """A note for each row, which was fitted as `values` and came in the order of `series`."""
    if uncertainty.has_too_few(family, batch.n):
        return ["too few values for an interval or a test when a shape is estimated"] * batch.size
    excluded = np.isneginf(family.logpdf(data_of(batch), values)).sum(axis=1)
    tail = _tail_shape(family, verdict.values) * methods.find_method(method).needs_mean
    assumes_variance = uncertainty.assumes_finite_variance(family, method, batch.n)
    too_heavy = _NEARLY_NO_VARIANCE if batch.n > _LONG_SAMPLE else _NO_VARIANCE
    is_coarse, is_serial = has_too_many_ties(batch), is_serially_dependent(series)

    def note(row: int) -> str:
        outside = f"{excluded[row]:,} of the {batch.n:,} values"
        found = {
            f"the family is rejected by the Anderson–Darling test at {REJECTION_LEVEL:.0%}": (
                verdict.p_value[row] < REJECTION_LEVEL
            ),
            "the family could not be tested, so check the fit on a plot": (
                np.isnan(verdict.p_value[row])
            ),
            f"the fitted distribution's support excludes {outside}": excluded[row],
            "the tail is so heavy that the mean may not exist, so use mle or medad": (
                tail[row] > _NO_MEAN
            ),
            "the tail is too heavy for this method's intervals, so use mle or medad": (
                assumes_variance and too_heavy < tail[row] <= _NO_MEAN
            ),
            "the values depend on their neighbours, so the intervals may be too narrow": (
                is_serial[row]
            ),
        }
        texts = [text for text, applies in found.items() if applies]
        if is_coarse[row] and not _copes_with_ties(family, method, data_of(batch)[row]):
            texts.append(_about_ties(family, data_of(batch)[row]))
        return "; ".join(texts)

    return [note(row) for row in range(batch.size)]


def _tail_shape(family: Family, values: Floats) -> Floats:
    """The ξ with which far quantiles grow as p^−ξ, in the heavier tail."""
    quantiles = family.ppf([1e-12, 1e-9, 0.5, 1 - 1e-9, 1 - 1e-12], values)
    reach = np.abs(quantiles - quantiles[:, 2:3])
    return np.log(np.fmax(reach[:, 0] / reach[:, 1], reach[:, 4] / reach[:, 3])) / np.log(1e3)


def _about_ties(family: Family, x: Floats) -> str:
    for method in ("mle", "lmoments", "mgof"):
        if method in methods.applicable_methods(family) and _copes_with_ties(family, method, x):
            return f"too many ties for this method, so use {method}"
    return "too many ties for a continuous family"


def _copes_with_ties(family: Family, method: str, x: Floats) -> bool:
    """Whether the method takes no median, and undoing the rounding moves it by under ½ SE."""
    moments = methods.find_method(method).moments
    if method == "quantile" or (moments and "median" in moments.names):
        return False
    step, place = rounding(x)
    values = methods.estimate_parameters(
        family, method, SortedBatch(np.array([x, x + step * (place - 0.5)]))
    ).values
    found = uncertainty.fit_intervals(family, method, SortedBatch(x[None]), values[:, :1], 0.95)
    moved = np.where(values[:, 0] == values[:, 1], 0, np.abs(values[:, 0] - values[:, 1]))
    return bool(np.all(moved < [each.se[0] / 2 for each in found]))

"""The warnings of `Fit.note`: reasons to doubt a fit or its intervals.

The checks ask whether the family suits the data, whether the method suits the tail, and whether
the values are independent and free of ties. `benchmarks.note_rates` measures how often they flag
a clean sample.
"""

import numpy as np

from madmoments.arrays import Floats, Indices
from madmoments.fitting.checks.anderson_darling import FamilyTest
from madmoments.fitting.checks.driving_value import ROBUST_METHOD, End, drives_fit, value_at
from madmoments.fitting.checks.goodness import sorted_data
from madmoments.fitting.checks.rounding import infer_rounding, threshold_warning
from madmoments.fitting.estimators import methods
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.intervals import uncertainty
from madmoments.moments.intervals.diagnostics import has_too_many_ties, is_serially_dependent
from madmoments.moments.sorted_batch import SortedBatch

REJECTION_LEVEL = 0.01  # of the Anderson–Darling test, and of the check of a fit's support

# Limits for the tail shape ξ. Moments of order 1/ξ and higher do not exist.
_XI_WITHOUT_MEAN = 0.8  # the mean ends at ξ = 1, but an estimate of ξ may fall short
_XI_WITHOUT_VARIANCE = 0.5
_XI_IN_LONG_SAMPLE = 0.35  # lower, since the short simulated samples miss a long one's far tail
_LONG_SAMPLE = 2000

_METHODS_FOR_TIES = ("mle", "lmoments", "mgof")  # in the order in which a note recommends them


@np.errstate(all="ignore")
def write_notes(
    family: Family,
    method: str,
    batch: SortedBatch,
    estimates: Floats,
    test: FamilyTest,
    series: Floats,
    threshold: float | None,
) -> list[str]:
    """Return a note for each sample, which is its warnings joined by "; ", or "" if it has none.

    `estimates` are the method's fits to the batch. `series` has each whole sample in its original
    order, including any values that are not above the threshold. The batch's offset has been taken
    from it.
    """
    if uncertainty.has_too_few_values(family, batch.n):
        return ["too few values for an interval or a test when a shape is estimated"] * batch.size
    x = sorted_data(batch)
    excluded_counts = _unexplained_exclusions(family, method, batch, estimates)
    # We judge the tail by the test's fit, since a fit that needs a mean always finds one.
    tail_shapes = _tail_shape(family, test.parameters)
    is_dependent = is_serially_dependent(series)
    has_many_ties = has_too_many_ties(batch)
    driving_values = _driving_value_warnings(family, method, batch, estimates, test)
    offsets = np.broadcast_to(batch.offset, batch.size)

    notes = []
    for row in range(batch.size):
        warnings = driving_values[row]
        # The Pareto estimates its lower end, so moving the threshold would not change its fit.
        if threshold is not None and family.lower_edge <= 0:
            warnings.append(threshold_warning(threshold, series[row] + offsets[row]))
        if test.p_value[row] < REJECTION_LEVEL:
            warnings.append(
                f"the family is rejected by the Anderson–Darling test at {REJECTION_LEVEL:.0%}"
            )
        if np.isnan(test.p_value[row]):
            warnings.append("the family could not be tested, so check the fit on a plot")
        if excluded_counts[row]:
            excluded = f"{excluded_counts[row]:,} of the {batch.n:,} values"
            warnings.append(f"the fitted distribution's support excludes {excluded}")
        if heavy_tail := _tail_warning(family, method, batch.n, tail_shapes[row]):
            warnings.append(heavy_tail)
        if is_dependent[row]:
            warnings.append(
                "the values depend on their neighbours, so the intervals may be too narrow"
            )
        if has_many_ties[row] and not _copes_with_ties(family, method, x[row]):
            warnings.append(_ties_warning(family, x[row]))
        notes.append("; ".join(filter(None, warnings)))
    return notes


def _unexplained_exclusions(
    family: Family, method: str, batch: SortedBatch, estimates: Floats
) -> Indices:
    """Count the values outside each fit's support, or give 0 if sampling error explains them.

    An estimated edge of the support has an error, so a moment fit often leaves out a few values of
    a clean sample. Take the quantile that one sample of 100 passes, whose tail probability is
    0.01/n. Sampling error explains an excluded value if that quantile's 99% interval reaches it.
    """
    x = sorted_data(batch)
    is_excluded = np.isneginf(family.logpdf(x, estimates))
    counts: Indices = is_excluded.sum(axis=1)
    suspects = counts > 0
    if suspects.any():
        tail = REJECTION_LEVEL / batch.n
        lower, upper = uncertainty.fit_intervals(
            family,
            method,
            batch.select(suspects),
            estimates[:, suspects],
            1 - REJECTION_LEVEL,
            [tail, 1 - tail],
        )
        is_reached = (lower.low[:, None] <= x[suspects]) & (x[suspects] <= upper.high[:, None])
        counts[suspects] *= (is_excluded[suspects] & ~is_reached).any(axis=1)
    return counts


def _driving_value_warnings(
    family: Family, method: str, batch: SortedBatch, estimates: Floats, test: FamilyTest
) -> list[list[str]]:
    """Return a list for each sample, with a warning for each end whose value drives the fit."""
    warnings: list[list[str]] = [[] for _ in range(batch.size)]
    ends: tuple[End, ...] = ("least", "greatest")
    for end in ends:
        values = value_at(batch, end)
        drives = drives_fit(family, method, batch, estimates, test.parameters, end)
        for row in np.flatnonzero(drives):
            warning = f"the {end} value, {values[row]:.10g}, drives the fit, so check that value"
            if method != ROBUST_METHOD and ROBUST_METHOD in methods.applicable_methods(family):
                warning += f" or use the robust method, {ROBUST_METHOD}"
            warnings[row].append(warning)
    return warnings


def _tail_shape(family: Family, parameters: Floats) -> Floats:
    """Return the tail shape ξ of each distribution's heavier tail.

    The quantile with the tail probability p lies at a distance from the median that grows as p^−ξ.
    We measure that growth from p = 10⁻⁹ to p = 10⁻¹².
    """
    far, farther = 1e-9, 1e-12
    median, *quantiles = family.ppf([0.5, far, farther, 1 - far, 1 - farther], parameters).T
    far_left, farther_left, far_right, farther_right = np.abs(np.array(quantiles) - median)
    growth = np.fmax(farther_left / far_left, farther_right / far_right)
    return np.log(growth) / np.log(1e3)


def _tail_warning(family: Family, method: str, n: int, tail_shape: float) -> str:
    """Return a warning if the tail is too heavy for a method that needs a mean, or else ""."""
    if not methods.find_method(method).needs_mean:
        return ""
    if tail_shape > _XI_WITHOUT_MEAN:
        return "the tail is so heavy that the mean may not exist, so use mle or medad"
    heaviest_safe = _XI_IN_LONG_SAMPLE if n > _LONG_SAMPLE else _XI_WITHOUT_VARIANCE
    if tail_shape > heaviest_safe and uncertainty.assumes_finite_variance(family, method, n):
        return "the tail is too heavy for this method's intervals, so use mle or medad"
    return ""


def _ties_warning(family: Family, x: Floats) -> str:
    """Return the warning about a sample's ties, which names a method that copes if there is one."""
    for method in _METHODS_FOR_TIES:
        if method in methods.applicable_methods(family) and _copes_with_ties(family, method, x):
            return f"too many ties for this method, so use {method}"
    return "too many ties for a continuous family"


def _copes_with_ties(family: Family, method: str, x: Floats) -> bool:
    """Whether the ties in the sorted sample x do the method no harm.

    A method that uses the median or the quartiles never copes, since those stick to tied values.
    Any other copes if undoing the rounding moves each estimate by under half a standard error.
    """
    moments = methods.find_method(method).moments
    if method == "quantile" or (moments and "median" in moments.names):
        return False
    unrounded = infer_rounding(x).unrounded()
    estimates = methods.estimate_parameters(
        family, method, SortedBatch(np.array([x, unrounded]))
    ).values
    before, after = estimates.T
    shifts = np.where(before == after, 0, np.abs(before - after))  # both may be infinite
    intervals = uncertainty.fit_intervals(
        family, method, SortedBatch(x[None]), before[:, None], confidence=0.95
    )
    standard_errors = np.array([interval.se[0] for interval in intervals])
    return bool(np.all(shifts < standard_errors / 2))

"""The running sums from which every measure of performance is computed.

`compute.py` feeds a tally with stored estimates, and the functions of `measures.py` read it.
"""

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.study.summary.accumulators import LargestTerms, Means, Quantile
from madmoments.study.summary.rejection import Rejections

_PILOT_SIZE = 1001  # the first estimates, from which the centre and the unit are taken

# An estimate and its truth are computed by different routes, so they can differ in their last bits
# where they are equal on paper. A difference below this share of the truth counts as none.
_ROUNDING = 8 * np.finfo(float).eps


class Tally:
    """The running sums for one method's estimates of one parameter in one scenario.

    Squares of raw estimates could overflow, and would lose their digits if the estimates lay far
    from zero. So the sums are of standardised values:

        offset = (estimate − centre) / unit
        error  = |estimate − truth| / unit

    `centre` is the median of the first estimates, and `unit` is their median absolute deviation
    (or 1, if that is zero). An estimate that is not finite is a failure, and enters no sum.
    """

    def __init__(self, truth: float, is_scale: bool = False, n: int = 1) -> None:
        self.truth = truth  # NaN if there is none
        self.is_scale = is_scale  # whether the parameter is a scale, such as an SD
        self.n = n  # the sample size
        # How many of the estimator's first two moments are finite. It is 2 if that is not known.
        self.finite_moments = 2
        self.replications = 0  # with the failures
        self.first_failure: int | None = None  # counted from 0
        self.centre = np.nan
        self.unit = 1.0

        self.moments = Means(3)  # of offset, offset² and error²
        self.absolute_errors = Means(1)  # of `error`; it stays empty if there is no truth
        self.median = Quantile()  # of the raw estimates
        self.median_error = Quantile()  # of `error`, which is absolute and standardised

        # These show whether a few replications dominate a measure.
        self.largest_squared_errors = LargestTerms()
        self.largest_squared_offsets = LargestTerms()
        self.largest_distances = LargestTerms()  # of |offset|
        self.largest_widths = LargestTerms()
        self.largest_squared_ses = LargestTerms()

        # Over the replications that have an interval, the means of: whether it covers the truth,
        # its width / unit, (standard error / unit)², offset and offset².
        self.intervals = Means(5)
        self.outside_own_interval = 0  # how many of those intervals exclude their own estimate

        # Over the replications in which the baseline method succeeded too.
        self.paired_errors = Means(2)  # of the baseline's error² and this method's
        self.paired_offsets = Means(4)  # of the baseline's offset and offset², then this method's
        self.baseline_centre = np.nan

        # These are set if the experiment is a test.
        self.rejections: Rejections | None = None  # among these estimates
        # Among estimates from the null distribution, with this scenario's n and contamination.
        self.null_rejections: Rejections | None = None

    def add(self, estimates: Floats, baseline: Floats | None, interval: Floats | None) -> None:
        """Take in the estimates of the next replications.

        `baseline` holds the baseline method's estimates of the same truth from the same samples.
        `interval` has three rows: the standard errors, the lower limits and the upper limits.
        """
        succeeded = np.isfinite(estimates)
        if self.first_failure is None and not succeeded.all():
            self.first_failure = self.replications + int(np.argmin(succeeded))
        self.replications += len(estimates)
        if not succeeded.any():
            return

        valid = _select(succeeded, estimates)
        if self.rejections:
            self.rejections.add(valid)
        valid = self._without_rounding(valid)
        if np.isnan(self.centre):
            pilot = valid[:_PILOT_SIZE]
            self.centre = float(np.median(pilot))
            self.unit = float(np.median(np.abs(pilot - self.centre))) or 1.0
        offset = (valid - self.centre) / self.unit
        error = np.abs(valid - self.truth) / self.unit

        self.moments.add(offset, offset**2, error**2)
        self.median.add(valid)
        self.largest_squared_offsets.add(offset**2)
        self.largest_distances.add(np.abs(offset))
        if not np.isnan(self.truth):
            self.absolute_errors.add(error)
            self.median_error.add(error)
            self.largest_squared_errors.add(error**2)
        if baseline is not None:
            baseline = self._without_rounding(baseline)
            baseline_error = (_select(succeeded, baseline) - self.truth) / self.unit
            both = np.isfinite(baseline_error)
            self.paired_errors.add(_select(both, baseline_error) ** 2, _select(both, error) ** 2)
        if interval is not None:
            self._add_intervals(_select(succeeded, interval), valid, offset)

    def _without_rounding(self, values: Floats) -> Floats:
        """Return the values, with the truth in place of any that differ from it by rounding."""
        is_truth = np.abs(values - self.truth) <= _ROUNDING * abs(self.truth)
        return np.where(is_truth, self.truth, values) if is_truth.any() else values

    def _add_intervals(self, interval: Floats, estimates: Floats, offset: Floats) -> None:
        se = interval[0]
        low, high = self._without_rounding(interval[1:])
        covers = (low <= self.truth) & (self.truth <= high)
        width = (high - low) / self.unit
        variables = np.array([covers, width, (se / self.unit) ** 2, offset, offset**2])
        # An interval counts if one end is infinite, but not if both are, nor if either is NaN.
        is_interval = (np.isfinite(low) | np.isfinite(high)) & ~np.isnan(width)
        self.intervals.add(*_select(is_interval, variables))
        self.largest_widths.add(width[np.isfinite(width)])
        self.largest_squared_ses.add((se[np.isfinite(se)] / self.unit) ** 2)
        is_outside = (estimates < low) | (estimates > high)
        self.outside_own_interval += int(np.count_nonzero(is_outside & is_interval))

    def add_paired_offsets(self, estimates: Floats, baseline: Floats) -> None:
        """Take in the pairs from which the two methods' variances are compared.

        The baseline need not estimate the same truth here, so each method has its own centre.
        Both are measured in this tally's unit, which `add` sets, so call `add` first.
        """
        pairs = _select(np.isfinite(estimates + baseline), np.array([baseline, estimates]))
        pairs = self._without_rounding(pairs)
        if np.isnan(self.baseline_centre) and pairs.size:
            self.baseline_centre = float(np.median(pairs[0, :_PILOT_SIZE]))
        baseline_offset, offset = (pairs - [[self.baseline_centre], [self.centre]]) / self.unit
        self.paired_offsets.add(baseline_offset, baseline_offset**2, offset, offset**2)


def _select(wanted: Flags, values: Floats) -> Floats:
    """Return the wanted replications (the last axis), without a copy if all are wanted."""
    return values if wanted.all() else values[..., wanted]

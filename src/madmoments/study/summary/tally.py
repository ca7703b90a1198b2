"""The running sums from which every measure of performance is computed.

`compute.py` feeds a tally with stored estimates, and the functions of `measures.py` read it.
"""

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.study.summary.accumulators import Means, Quantile
from madmoments.study.summary.rejection import Rejections

_PILOT_SIZE = 1001  # the first estimates, from which the centre and the unit are taken

# An MSE gets a warning if its few largest terms make up more than half of it. In a short run they
# can do so by chance, so the warning needs a least number of replications.
_FEW = 5
_LEAST_REPLICATIONS_TO_WARN = 100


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
        self.replications = 0  # with the failures
        self.first_failure: int | None = None  # counted from 0
        self.centre = np.nan
        self.unit = 1.0

        self.moments = Means(3)  # of offset, offset² and error²
        self.absolute_errors = Means(1)  # of `error`; it stays empty if there is no truth
        self.median = Quantile()  # of the raw estimates
        self.median_error = Quantile()  # of `error`, which is absolute and standardised
        self._largest_errors = np.zeros(_FEW)  # for the warning about the MSE

        # Over the replications that have an interval, the means of: whether it covers the truth,
        # its width / unit, (standard error / unit)², offset and offset².
        self.intervals = Means(5)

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
        if np.isnan(self.centre):
            pilot = valid[:_PILOT_SIZE]
            self.centre = float(np.median(pilot))
            self.unit = float(np.median(np.abs(pilot - self.centre))) or 1.0
        offset = (valid - self.centre) / self.unit
        error = np.abs(valid - self.truth) / self.unit

        self.moments.add(offset, offset**2, error**2)
        self.median.add(valid)
        if self.rejections:
            self.rejections.add(valid)
        if not np.isnan(self.truth):
            self.absolute_errors.add(error)
            self.median_error.add(error)
            candidates = np.r_[self._largest_errors, error[error > self._largest_errors.min()]]
            self._largest_errors = np.partition(candidates, -_FEW)[-_FEW:]
        if baseline is not None:
            baseline_error = (_select(succeeded, baseline) - self.truth) / self.unit
            both = np.isfinite(baseline_error)
            self.paired_errors.add(_select(both, baseline_error) ** 2, _select(both, error) ** 2)
        if interval is not None:
            self._add_intervals(_select(succeeded, interval), offset)

    def _add_intervals(self, interval: Floats, offset: Floats) -> None:
        se, low, high = interval
        covers = (low <= self.truth) & (self.truth <= high)
        width = (high - low) / self.unit
        variables = np.array([covers, width, (se / self.unit) ** 2, offset, offset**2])
        # An interval counts if one end is infinite, but not if both are, nor if either is NaN.
        is_interval = (np.isfinite(low) | np.isfinite(high)) & ~np.isnan(width)
        self.intervals.add(*_select(is_interval, variables))

    def add_paired_offsets(self, estimates: Floats, baseline: Floats) -> None:
        """Take in the pairs from which the two methods' variances are compared.

        The baseline need not estimate the same truth here, so each method has its own centre.
        Both are measured in this tally's unit, which `add` sets, so call `add` first.
        """
        pairs = _select(np.isfinite(estimates + baseline), np.array([baseline, estimates]))
        if np.isnan(self.baseline_centre) and pairs.size:
            self.baseline_centre = float(np.median(pairs[0, :_PILOT_SIZE]))
        baseline_offset, offset = (pairs - [[self.baseline_centre], [self.centre]]) / self.unit
        self.paired_offsets.add(baseline_offset, baseline_offset**2, offset, offset**2)

    def warning(self) -> str:
        """Return why the test's power or the estimator's MSE cannot be trusted, or else ""."""
        if self.rejections:
            if self.rejections.has_critical_values:
                return ""
            return "a critical value needs about 6 null estimates beyond it; add replications"
        _, _, mean_squared_error = self.moments.means
        share = (self._largest_errors**2).sum() / (mean_squared_error * self.moments.count)
        if self.moments.count >= _LEAST_REPLICATIONS_TO_WARN and share > 0.5:
            return f"{_FEW} replications make up {share:.0%} of the MSE"
        return ""


def _select(wanted: Flags, values: Floats) -> Floats:
    """Return the wanted replications (the last axis), without a copy if all are wanted."""
    return values if wanted.all() else values[..., wanted]

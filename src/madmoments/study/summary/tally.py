"""The sums that measures are made from, for one estimator in one scenario, a chunk at a time."""

from typing import Any

import numpy as np

from madmoments.arrays import Floats
from madmoments.study.summary.accumulators import Means, Quantile
from madmoments.study.summary.rejection import Rejections

_FEW = 5  # replications, which should not make up half of an MSE


class Tally:
    def __init__(self, truth: float, is_scale: bool = False, n: int = 1) -> None:
        self.truth, self.is_scale, self.n = truth, is_scale, n
        self.seen = 0
        self.first_failure: int | None = None
        # Sums run in units of the first estimates' spread, and about their centre.
        self.centre, self.unit = np.nan, 1.0
        self.moments, self.paired, self.intervals = Means(3), Means(2), Means(5)
        self.median, self.median_error = Quantile(), Quantile()
        self._largest = np.zeros(_FEW)
        self.paired_spreads, self.baseline_centre = Means(4), np.nan
        self.rejections: Rejections | None = None  # of these estimates
        self.false_alarms: Rejections | None = None  # of the null's, with the same contamination

    def add(self, values: Floats, baseline: Floats | None, interval: Floats | None) -> None:
        fine = np.isfinite(values)
        if self.first_failure is None and not fine.all():
            self.first_failure = self.seen + int(np.argmin(fine))
        self.seen += len(values)
        if not fine.any():
            return
        valid = _where(fine, values)
        if np.isnan(self.centre):
            self.centre = float(np.median(valid[:1001]))
            self.unit = float(np.median(np.abs(valid[:1001] - self.centre))) or 1.0
        offset = (valid - self.centre) / self.unit
        error = np.abs(valid - self.truth) / self.unit
        self.moments.add(offset, offset**2, error**2)
        self.median.add(valid)
        if self.rejections:
            self.rejections.add(valid)
        if not np.isnan(self.truth):
            self.median_error.add(error)
            candidates = np.r_[self._largest, error[error > self._largest.min()]]
            self._largest = np.partition(candidates, -_FEW)[-_FEW:]
        if baseline is not None:
            other = (_where(fine, baseline) - self.truth) / self.unit
            both = np.isfinite(other)
            self.paired.add(_where(both, other) ** 2, _where(both, error) ** 2)
        if interval is not None:
            se, low, high = _where(fine, interval)
            covers, width = (low <= self.truth) & (self.truth <= high), (high - low) / self.unit
            variables = np.array([covers, width, (se / self.unit) ** 2, offset, offset**2])
            is_interval = (np.isfinite(low) | np.isfinite(high)) & ~np.isnan(
                width
            )  # one end may be open
            self.intervals.add(*_where(is_interval, variables))

    def pair_spreads(self, values: Floats, baseline: Floats) -> None:
        """After `add`: both estimates about their own centres, in this one's unit."""
        pairs = _where(np.isfinite(values + baseline), np.array([baseline, values]))
        if np.isnan(self.baseline_centre) and pairs.size:
            self.baseline_centre = float(np.median(pairs[0, :1001]))
        other, own = (pairs - [[self.baseline_centre], [self.centre]]) / self.unit
        self.paired_spreads.add(other, other**2, own, own**2)

    def warning(self) -> str:
        if self.rejections and not self.rejections.is_possible:
            return "a critical value needs about 6 null estimates beyond it; add replications"
        share = (self._largest**2).sum() / (self.moments.means[2] * self.moments.count)
        if self.moments.count >= 20 * _FEW and share > 0.5 and not self.rejections:
            return f"{_FEW} replications make up {share:.0%} of the MSE"
        return ""


def _where(wanted: Any, values: Floats) -> Floats:
    return values if wanted.all() else values[..., wanted]

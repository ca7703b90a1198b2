"""The performance of one estimator in one scenario, accumulated a chunk at a time."""

from typing import Any

import numpy as np

from madmoments.moments.sorted import Floats
from madmoments.study.summary.accumulators import Means, Median, Value
from madmoments.study.summary.measures import MEASURES

_FEW = 5  # replications, which should not make up half of an MSE


class Performance:
    def __init__(self, truth: float) -> None:
        self.truth = truth
        self.seen = 0
        self.first_failure: int | None = None
        # Sums run in units of the first estimates' spread, and about their centre.
        self._centre, self._unit = np.nan, 1.0
        self._moments, self._paired, self._intervals = Means(3), Means(2), Means(5)
        self._median, self._median_error = Median(), Median()
        self._largest = np.zeros(_FEW)

    def add(self, values: Floats, baseline: Floats | None, interval: Floats | None) -> None:
        fine = np.isfinite(values)
        if self.first_failure is None and not fine.all():
            self.first_failure = self.seen + int(np.argmin(fine))
        self.seen += len(values)
        if not fine.any():
            return
        valid = _where(fine, values)
        if np.isnan(self._centre):
            self._centre = float(np.median(valid[:1001]))
            self._unit = float(np.median(np.abs(valid[:1001] - self._centre))) or 1.0
        offset = (valid - self._centre) / self._unit
        error = np.abs(valid - self.truth) / self._unit
        self._moments.add(offset, offset**2, error**2)
        self._median.add(valid)
        if not np.isnan(self.truth):
            self._median_error.add(error)
            candidates = np.r_[self._largest, error[error > self._largest.min()]]
            self._largest = np.partition(candidates, -_FEW)[-_FEW:]
        if baseline is not None:
            other = (_where(fine, baseline) - self.truth) / self._unit
            both = np.isfinite(other)
            self._paired.add(_where(both, other) ** 2, _where(both, error) ** 2)
        if interval is not None:
            se, low, high = _where(fine, interval)
            covers, width = (low <= self.truth) & (self.truth <= high), (high - low) / self._unit
            variables = np.array([covers, width, (se / self._unit) ** 2, offset, offset**2])
            self._intervals.add(*_where(np.isfinite(se + width), variables))

    def row(self) -> dict[str, Any]:
        found = self._measures()
        row: dict[str, Any] = {"truth": self.truth, "replications": self.seen}
        row["failures"] = self.seen - self._moments.count
        for name in MEASURES:
            row[name], row[f"{name}_mcse"] = found[name]
        row["intervals"] = self._intervals.count
        return row

    def warning(self) -> str:
        share = (self._largest**2).sum() / (self._moments.means[2] * self._moments.count)
        if self._moments.count >= 20 * _FEW and share > 0.5:
            return f"{_FEW} replications make up {share:.0%} of the MSE"
        return ""

    def _measures(self) -> dict[str, Value]:
        unit, count, truth = self._unit, self._moments.count, self.truth

        def sd(mean: Any, square: Any, count: int) -> Any:
            return np.sqrt((square - mean**2) * count / np.float64(count - 1))

        def less_truth(value: Value) -> Value:
            return value[0] - truth, np.nan if np.isnan(truth) else value[1]

        mean, median = self._moments.estimate(lambda m, _, __: m * unit), self._median.estimate()
        mean = mean[0] + self._centre, mean[1]
        mse = self._moments.estimate(lambda _, __, square: square)
        distance = self._median_error.estimate()
        covered, intervals = self._intervals.means[0], np.float64(self._intervals.count)
        coverage = covered, np.sqrt(covered * (1 - covered) / intervals)
        return {
            "mean": mean,
            "bias": less_truth(mean),
            "mse": (mse[0] * unit * unit, mse[1] * unit * unit),
            "rmse": self._moments.estimate(lambda _, __, square: unit * np.sqrt(square)),
            "sd": self._moments.estimate(lambda m, square, _: unit * sd(m, square, count)),
            "median": median,
            "median_bias": less_truth(median),
            "median_abs_error": (distance[0] * unit, distance[1] * unit),
            "efficiency": self._paired.estimate(lambda baseline, own: baseline / own),
            "coverage": coverage if intervals and not np.isnan(truth) else (np.nan, np.nan),
            "width": self._intervals.estimate(lambda _, width, *__: width * unit),
            "se_ratio": self._intervals.estimate(
                lambda _, __, variance, m, square: np.sqrt(variance) / sd(m, square, int(intervals))
            ),
        }


def _where(wanted: Any, values: Floats) -> Floats:
    return values if wanted.all() else values[..., wanted]

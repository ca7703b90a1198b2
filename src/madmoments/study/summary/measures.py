"""The measures of performance. In a summary, each has a `_mcse` column beside it."""

from typing import NamedTuple


class Measure(NamedTuple):
    title: str
    meaning: str


MEASURES = {
    "bias": Measure("Bias", "mean estimate less the truth"),
    "mse": Measure("MSE", "mean squared error"),
    "rmse": Measure("RMSE", "square root of the mean squared error"),
    "mean": Measure("Mean", "mean of the estimates"),
    "sd": Measure("SD", "standard deviation of the estimates"),
    "median": Measure("Median", "median of the estimates"),
    "median_bias": Measure("Median bias", "median estimate less the truth"),
    "median_abs_error": Measure("Median absolute error", "median distance from the truth"),
    "efficiency": Measure("Efficiency", "the baseline's MSE over the method's"),
    "coverage": Measure("Coverage", "share of intervals that hold the truth"),
    "width": Measure("Width", "mean width of the intervals"),
    "se_ratio": Measure("SE ratio", "root mean square standard error over the estimates' SD"),
}
INTERVAL_MEASURES = ("coverage", "width", "se_ratio")
INTERVAL_PARTS = ("se", "ci_low", "ci_high")  # stored beside an estimate

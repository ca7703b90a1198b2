"""Simulates the small-sample corrections of intervals, and rewrites intervals/calibration.py.

For each statistic and sample size, we simulate the studentised error (truth − estimate)/se, pooled
over three distributions. Its quantile at the level of a normal score z is the critical value c that
an interval should use in place of z. We then fit ln(c/z) to `calibration_terms` by least squares.

Run `python scripts/calibrate.py` after any change to a standard error. It takes a few minutes.
"""

from __future__ import annotations

from functools import cache, lru_cache
from pathlib import Path
from textwrap import wrap

import numpy as np
from scipy import stats

from madmoments import population
from madmoments.arrays import Floats
from madmoments.moments.inputs import SamplesAlongAxis
from madmoments.moments.intervals import calibration
from madmoments.moments.intervals.influence_terms import Step
from madmoments.moments.intervals.sample_influence import estimated_terms
from madmoments.moments.intervals.standard_errors import (
    CALIBRATED_SCORES,
    RANK_PERIOD,
    calibration_terms,
    statistic_intervals,
)
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import evaluate_statistics
from madmoments.moments.statistics.table import STATISTIC_TABLE

DISTRIBUTIONS = (stats.t(3), stats.gumbel_r(), stats.lognorm(1))
# Each remainder of n by 12 comes four times.
SIZES = (*range(24, 36), *range(48, 60), *range(80, 140, 5), *range(150, 750, 53))
# For each size and distribution we draw this many values, or this many samples if that is more.
VALUES = 800_000
FEWEST_SAMPLES = 4000
SCORES = np.linspace(*CALIBRATED_SCORES, 19)
L_MOMENTS = ("l1", "l2", "l3", "l4", "tau3", "tau4")
CALIBRATED = (
    *("median", "phi1", "phi2", "phi3", "phi4", "psi3", "psi4"),
    *("delta1", "delta2", "delta3", "delta4", "gamma3", "gamma4"),
    *L_MOMENTS,
    *(f"{name}_t1" for name in L_MOMENTS),
    *(f"{name}_t2" for name in L_MOMENTS),
    *("mean", "bowley", "octile", "moors"),
)
HEADING = '''"""Small-sample corrections of intervals. scripts/calibrate.py writes this file."""

# For each statistic, the weights of the terms in `standard_errors.calibration_terms`. There is a
# list for the lower limit and a list for the upper, or at odd orders a single list for both.
COEFFICIENTS: dict[str, list[list[float]]] = {'''


def studentised(name: str, n: int) -> Floats:
    """Return (truth − estimate)/se for the samples of all distributions, in logs for a scale."""
    statistic = STATISTIC_TABLE[name]
    by_batch = []
    for truth, batches in zip(true_values(name), simulated_batches(n), strict=True):
        for batch in batches:
            estimate = evaluate_statistics(batch, [statistic])[0]
            se = statistic_intervals(batch, [statistic], confidence=0.5)[0].se  # any level serves
            if statistic.kind == "scale":
                by_batch.append(estimate * np.log(truth / estimate) / se)
            else:
                by_batch.append((truth - estimate) / se)
    errors = np.concatenate(by_batch)
    # Mirroring the data negates a statistic of odd order, so its two limits must be symmetric.
    return np.concatenate([errors, -errors]) if statistic.order % 2 else errors


@cache
def true_values(name: str) -> list[float]:
    """Return the statistic's population value at each distribution."""
    return [population.statistic(distribution, name) for distribution in DISTRIBUTIONS]


@lru_cache(maxsize=1)
def simulated_batches(n: int) -> list[list[SortedBatch]]:
    """Return batches of samples of size n from each distribution. All statistics share them."""
    rng = np.random.default_rng(n)
    sample_count = max(VALUES // n, FEWEST_SAMPLES)
    by_distribution = []
    for distribution in DISTRIBUTIONS:
        samples = SamplesAlongAxis(distribution.rvs((sample_count, n), random_state=rng), axis=1)
        by_distribution.append([batch for _, batch in samples.batches()])
    return by_distribution


def fit_coefficients(name: str, critical_values: Floats) -> list[float]:
    """Fit the correction of one limit to its critical values, indexed by [size, score]."""
    n, z = (grid.ravel() for grid in np.meshgrid(SIZES, SCORES, indexing="ij"))
    # The weight is about inversely proportional to the Monte Carlo error of ln c.
    weight = z * stats.norm.pdf(z) / np.sqrt(stats.norm.sf(z))
    terms = calibration_terms(n, z) * weight
    target = np.log(critical_values.ravel() / z) * weight
    any_sample = SortedBatch(np.arange(100.0)[None])
    influence_terms = estimated_terms(any_sample, STATISTIC_TABLE[name])
    uses_quantiles = any(isinstance(term, Step) for term in influence_terms)
    if not uses_quantiles:
        terms = terms[:-RANK_PERIOD]  # the rounding of ranks does not matter
    return np.linalg.lstsq(terms.T, target)[0].round(2).tolist()


def main() -> None:
    levels = stats.norm.cdf([-SCORES, SCORES])
    # For each statistic, the critical values by [size, lower or upper limit, score].
    critical_values: dict[str, list[Floats]] = {name: [] for name in CALIBRATED}
    for n in SIZES:
        for name in CALIBRATED:
            critical_values[name].append(np.abs(np.quantile(studentised(name, n), levels)))

    lines = []
    for name in CALIBRATED:
        lower, upper = np.swapaxes(critical_values[name], 0, 1)
        limits = [upper] if STATISTIC_TABLE[name].order % 2 else [lower, upper]
        weights = [fit_coefficients(name, limit) for limit in limits]
        lines += wrap(
            f'"{name}": {weights},', 100, initial_indent=" " * 4, subsequent_indent=" " * 8
        )
    Path(calibration.__file__).write_text("\n".join([HEADING, *lines, "}  # fmt: skip\n"]))


if __name__ == "__main__":
    main()

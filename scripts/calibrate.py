"""Simulates the critical values of intervals, and rewrites moments/intervals/calibration.py with them.

Run `python scripts/calibrate.py` after any change to a standard error. It takes a few minutes.
"""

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
from madmoments.moments.intervals.sample_influence import plug_in_terms
from madmoments.moments.intervals.standard_errors import (
    CALIBRATED_SCORES,
    calibration_terms,
    statistic_intervals,
)
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import evaluate_statistics
from madmoments.moments.statistics.table import STATISTIC_TABLE

DISTRIBUTIONS = (stats.t(3), stats.gumbel_r(), stats.lognorm(1))
# Each remainder of n by 12 comes four times.
SIZES = (*range(24, 36), *range(48, 60), *range(80, 140, 5), *range(150, 750, 53))
VALUES = 800_000  # drawn for each size and distribution, in at least 4,000 samples
SCORES = np.linspace(*CALIBRATED_SCORES, 19)
CALIBRATED = (
    *("median", "phi1", "phi2", "phi3", "phi4", "psi3", "psi4"),
    *("delta1", "delta2", "delta3", "delta4", "gamma3", "gamma4"),
    *(
        name + trim
        for trim in ("", "_t1", "_t2")
        for name in ("l1", "l2", "l3", "l4", "tau3", "tau4")
    ),
    *("mean", "bowley", "octile", "moors"),
)
HEADING = '''"""Simulated constants for small samples. scripts/calibrate.py writes this file."""

# The weights of `intervals.calibration_terms`, for the lower limit and the upper, or for both.
COEFFICIENTS: dict[str, list[list[float]]] = {'''


def studentised(name: str, n: int) -> Floats:
    """(truth − estimate)/se in samples of all the distributions, on the log scale for a scale."""
    statistic, found = STATISTIC_TABLE[name], []
    for truth, samples in zip(truths(name), draws(n), strict=True):
        for batch in samples:
            estimate, se = (
                evaluate_statistics(batch, [statistic])[0],
                statistic_intervals(batch, [statistic], 0.5)[0].se,
            )
            is_scale = statistic.kind == "scale"
            found.append(
                (estimate * np.log(truth / estimate) if is_scale else truth - estimate) / se
            )
    values = np.concatenate(found)
    # Mirrored data negate a statistic of odd order, and deserve the mirrored interval.
    return np.concatenate([values, -values]) if statistic.order % 2 else values


@cache
def truths(name: str) -> list[float]:
    return [population.statistic(each, name) for each in DISTRIBUTIONS]


@lru_cache(maxsize=1)
def draws(n: int) -> list[list[SortedBatch]]:
    rng, count = np.random.default_rng(n), max(VALUES // n, 4000)
    samples = (
        SamplesAlongAxis(each.rvs((count, n), random_state=rng), axis=1) for each in DISTRIBUTIONS
    )
    return [[batch for _, batch in each.batches()] for each in samples]


def fitted(name: str, critical: Floats) -> list[float]:
    """The coefficients for critical values by size and score, each weighted by its precision."""
    n, z = (grid.ravel() for grid in np.meshgrid(SIZES, SCORES, indexing="ij"))
    weight = z * stats.norm.pdf(z) / np.sqrt(stats.norm.sf(z))
    terms, target = calibration_terms(n, z) * weight, np.log(critical.ravel() / z) * weight
    parts = plug_in_terms(SortedBatch(np.arange(100.0)[None]), STATISTIC_TABLE[name])
    if not any(isinstance(each, Step) for each in parts):
        terms = terms[:-12]
    return np.linalg.lstsq(terms.T, target)[0].round(2).tolist()


def main() -> None:
    levels = stats.norm.cdf([-SCORES, SCORES])
    by_size = [[np.quantile(studentised(name, n), levels) for name in CALIBRATED] for n in SIZES]
    lines = []
    for name, sides in zip(CALIBRATED, np.abs(by_size).transpose(1, 2, 0, 3), strict=True):
        weights = [fitted(name, side) for side in sides[STATISTIC_TABLE[name].order % 2 :]]
        lines += wrap(
            f'"{name}": {weights},', 100, initial_indent=" " * 4, subsequent_indent=" " * 8
        )
    Path(calibration.__file__).write_text("\n".join([HEADING, *lines, "}  # fmt: skip\n"]))


if __name__ == "__main__":
    main()

"""Measures how often a ranking of the default families misleads without a note.

A sample is safe if the first family's 95% interval covers the true 0.99 quantile, or if the leading
families cannot be told apart. Other notes are not counted, so the share is a lower bound. Run it
as `python -m benchmarks.ranking_coverage`.
"""

import numpy as np
from scipy import stats

import madmoments as mm
from madmoments.arrays import Floats
from madmoments.fitting.compare import default_families
from madmoments.fitting.leading_families import CLEAR_AIC_LEAD

SEED = 2025
SIZES = (15, 30)
REPLICATIONS = 2000
LEVEL = 0.99
# Each case is a name, a distribution and a threshold.
CASES = [
    ("lognorm", stats.lognorm(0.7), None),
    ("gamma", stats.gamma(2), None),
    ("weibull_min", stats.weibull_min(1.5), None),
    ("fisk", stats.fisk(3), None),
    ("lomax", stats.lomax(3), None),
    ("pareto", stats.pareto(2.5), None),
    ("norm", stats.norm(100, 15), None),
    ("logistic", stats.logistic(), None),
    ("laplace", stats.laplace(), None),
    ("cauchy", stats.cauchy(), None),
    ("t", stats.t(4), None),
    ("genextreme", stats.genextreme(-0.1, 100, 25), None),
    ("gumbel_r", stats.gumbel_r(100, 25), None),
    ("pearson3", stats.pearson3(1, 100, 25), None),
    ("genpareto", stats.genpareto(0.2), 0.0),
    ("expon", stats.expon(), 0.0),
]


def safe_and_undecided(
    samples: Floats, truth: float, threshold: float | None
) -> tuple[float, float]:
    """Return the shares of the columns of `samples` that are safe, and that have no winner."""
    # A family that is no candidate for some sample, as it needs positive values, fails to fit it.
    candidates: set[str] = set()
    for sample in samples.T:
        candidates.update(default_families(sample, threshold))
    names = sorted(candidates)
    fits = [mm.fit(samples, name, threshold=threshold) for name in names]
    aics = np.nan_to_num([each.goodness_of_fit(samples)["aic"] for each in fits], nan=np.inf)
    least, second = np.sort(aics, axis=0)[:2]
    undecided = second - least < CLEAR_AIC_LEAD

    safe = undecided.copy()
    for position, name in enumerate(names):
        wins = ~undecided & (aics.argmin(axis=0) == position)
        if wins.any():
            winner = mm.fit(samples[:, wins], name, threshold=threshold)
            low, high = winner.quantile_interval(LEVEL)
            safe[wins] = (low <= truth) & (truth <= high)
    return float(safe.mean()), float(undecided.mean())


def main() -> None:
    """Print both shares for each family and sample size."""
    generator = np.random.default_rng(SEED)
    for name, distribution, threshold in CASES:
        for size in SIZES:
            samples = distribution.rvs((size, REPLICATIONS), random_state=generator)
            safe, undecided = safe_and_undecided(samples, distribution.ppf(LEVEL), threshold)
            print(f"{name:12} n={size}  safe {safe:.1%}  no winner {undecided:.1%}", flush=True)


if __name__ == "__main__":
    main()

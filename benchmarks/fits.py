"""Cauchy fits against scipy and R. The peers are timed on a subset, and scaled."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

import madmoments as mm
from benchmarks.peer_in_r import time_in_r
from benchmarks.timing import Row, best_of, faster

SAMPLES, SUBSET = 10_000, 500


def _scipy_loop(samples: np.ndarray) -> list[tuple[float, float]]:
    return [stats.cauchy.fit(sample) for sample in samples]


def rows() -> Iterator[Row]:
    for n in (25, 100):
        samples = np.random.default_rng(n).standard_cauchy((SAMPLES, n))
        ours, found = best_of(7, partial(mm.fit, samples, "cauchy", "mle", axis=1))
        theirs, fits = best_of(2, partial(_scipy_loop, samples[:SUBSET]))
        estimates = np.transpose(list(found.params.values()))
        for sample, own, other in zip(samples, estimates, fits, strict=False):
            # scipy's simplex sometimes stalls. Where we differ, ours must be the likelier.
            gain = stats.cauchy.nnlf(other, sample) - stats.cauchy.nnlf(own, sample)
            assert np.allclose(own, other, rtol=0, atol=1e-3) or gain > 0
        work = f"{SAMPLES:,} × {n}"
        yield faster(
            f"Cauchy MLE, {work}", ours, "`scipy.stats.cauchy.fit`†", theirs * SAMPLES / SUBSET
        )

        ours, _ = best_of(7, partial(mm.fit, samples, "cauchy", "mgof", axis=1))
        theirs = min(time_in_r(samples[:SUBSET], ["mgof"], 1) for _ in range(2))
        yield faster(f"Cauchy MGOF, {work}", ours, "fitdistrplus†", theirs * SAMPLES / SUBSET)

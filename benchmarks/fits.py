"""Fits against scipy, lmoments3 and R. The peers are timed on a subset, and scaled.

The last row compares the command's ranking of many families with its fit of only one.
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from lmoments3 import distr
from scipy import stats

import madmoments as mm
from benchmarks.peer_in_r import fits_in_r, time_in_r
from benchmarks.timing import Row, best_of, faster, in_turns, within

SAMPLES, SUBSET = 10_000, 500
RANKED_VALUES = 10**6


def _scipy_loop(samples: np.ndarray) -> list[tuple[float, float]]:
    return [stats.cauchy.fit(sample) for sample in samples]


def rows() -> Iterator[Row]:
    yield from _cauchy()
    yield from _gev()
    yield _ranking()


def _cauchy() -> Iterator[Row]:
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


def _gev() -> Iterator[Row]:
    samples = stats.genextreme(-0.1).rvs((SAMPLES, 50), random_state=0)
    work = f"{SAMPLES:,} × 50"
    ours, found = best_of(5, partial(mm.fit, samples, "genextreme", axis=1))
    own = found.distribution.logpdf(samples.T).sum(axis=0)
    in_scipy = best_of(1, lambda: np.transpose([stats.genextreme.fit(x) for x in samples[:100]]))
    in_evd = min(
        (fits_in_r("evd.R", samples[:SUBSET], "genextreme") for _ in range(2)),
        key=lambda run: run[0],
    )
    for peer, (theirs, fits) in {"`scipy.stats.genextreme.fit`†": in_scipy, "evd†": in_evd}.items():
        count = fits.shape[1]
        other = stats.genextreme.logpdf(samples[:count].T, *fits).sum(axis=0)
        assert np.all(own[:count] >= other - 1e-9)
        yield faster(f"GEV MLE, {work}", ours, peer, theirs * SAMPLES / count)

    ours, found = best_of(7, partial(mm.fit, samples, "genextreme", "lmoments", axis=1))
    theirs, fits = best_of(2, lambda: [distr.gev.lmom_fit(x) for x in samples[:SUBSET]])
    for name, values in found.params.items():
        # It approximates the shape, and takes one within 10⁻⁵ of 0 for 0.
        np.testing.assert_allclose(values[:SUBSET], [each[name] for each in fits], atol=2e-5)
    yield faster(f"GEV L-moments, {work}", ours, "lmoments3†", theirs * SAMPLES / SUBSET)


def _fit_command(path: Path, *options: str) -> str:
    command = [sys.executable, "-Pm", "madmoments", "fit", str(path), *options]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def _ranking() -> Row:
    """Time the default ranking of a long file, which should take under three times one GEV fit."""
    values = stats.genextreme(-0.1, 100, 20).rvs(RANKED_VALUES, random_state=0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        np.savetxt(path, values, fmt="%.6f", header="x", comments="")
        rank = partial(_fit_command, path)
        fit_one = partial(_fit_command, path, "--family", "gev", "--method", "mle")
        assert "genextreme fits best" in rank()
        ranking, one_fit = in_turns(2, rank, fit_one)
    return within("`fit`, ranking 13 families on 10⁶ rows", ranking, "`fit`, one GEV MLE", one_fit)

"""Sample statistics against a bare sort, and against scipy, Lmo, statsmodels and robustbase."""

import time
from collections.abc import Iterator
from functools import partial

import lmo
import numpy as np
from scipy import stats
from statsmodels.stats.stattools import medcouple

import madmoments as mm
from benchmarks.peer_in_r import fits_in_r
from benchmarks.timing import Row, best_of, faster, in_turns, within


def rows() -> Iterator[Row]:
    yield from _moments()
    yield from _rivals()
    yield from _pairwise_scales()


def _moments() -> Iterator[Row]:
    for label, shape in (("10,000 × 500", (10_000, 500)), ("one sample of 10⁷", (10**7,))):
        data = np.random.default_rng(0).standard_t(3, shape)
        in_scipy, first = best_of(2, partial(stats.lmoment, data, axis=-1, standardize=False))
        in_lmo, second = best_of(2, partial(lmo.l_moment, data, [1, 2, 3, 4], axis=-1))
        np.testing.assert_allclose(first, second, atol=1e-6)
        # The peers compute another system, so agreement goes through identities.
        identities = {
            "MAD": (mm.mad_moment, 2, first[0] - np.median(data, axis=-1)),
            "MedAD": (mm.medad_moment, 1, stats.median_abs_deviation(data, axis=-1)),
        }
        for system, (moment, index, expected) in identities.items():
            compute = partial(moment, data, axis=-1, standardize=False)
            np.testing.assert_allclose(compute()[index], expected, atol=1e-9)
            ours, sort = in_turns(7, compute, partial(np.sort, data))
            work = f"{system} orders 1–4, {label}"
            yield within(work, ours, "`np.sort`", sort)
            yield faster(work, ours, "`scipy.stats.lmoment`", in_scipy)
            yield faster(work, ours, "Lmo", in_lmo)


def _rivals() -> Iterator[Row]:
    rng = np.random.default_rng(0)
    data = rng.standard_t(3, (10_000, 500))
    ours = partial(mm.statistic, data, "tau4_t1", axis=-1)
    theirs = partial(lmo.l_moment, data, [4, 2], trim=1, axis=-1)
    np.testing.assert_allclose(ours(), np.divide(*theirs()), atol=1e-9)
    mine, peer = in_turns(3, ours, theirs)
    yield faster("`tau4_t1`, 10,000 × 500", mine, "Lmo", peer)

    data = rng.standard_t(3, (10_000, 100))
    mine, found = best_of(3, partial(mm.statistic, data, "medcouple", axis=-1))
    # At this size its quadratic method is by far the faster of its two.
    peer, expected = best_of(1, partial(medcouple, data, axis=1, use_fast=False))
    np.testing.assert_allclose(found, expected, atol=1e-9)
    yield faster("`medcouple`, 10,000 × 100", mine, "statsmodels", peer)

    data = rng.standard_t(3, 10**6)
    mine, sort = in_turns(3, partial(mm.statistic, data, "medcouple"), partial(np.sort, data))
    yield within("`medcouple`, one sample of 10⁶", mine, "`np.sort`", sort)


def _pairwise_scales() -> Iterator[Row]:
    """Both sides use one core, so they are compared by CPU time, which other work disturbs less."""
    rng = np.random.default_rng(0)
    data = rng.standard_t(3, (10_000, 100))
    peer, expected = fits_in_r("robustbase.R", data)
    times = []
    for _ in range(3):
        start = time.process_time()
        found = [mm.statistic(data, name, axis=-1) for name in ("qn", "sn")]
        times.append(time.process_time() - start)
    # robustbase rounds the factor of Qn to six digits.
    np.testing.assert_allclose(found, expected, rtol=1e-5)
    yield faster("`qn` and `sn`, 10,000 × 100, CPU time", min(times), "R's robustbase", peer)

    data = rng.standard_t(3, 10**6)
    for name in ("qn", "sn", "hodges_lehmann"):
        mine, sort = in_turns(2, partial(mm.statistic, data, name), partial(np.sort, data))
        yield within(f"`{name}`, one sample of 10⁶", mine, "`np.sort`", sort)

"""Orders 1–4 against a bare sort, and against the L-moments of scipy and Lmo."""

from collections.abc import Iterator
from functools import partial

import lmo
import numpy as np
from scipy import stats

import madmoments as mm
from benchmarks.timing import Row, best_of, faster, in_turns, within


def rows() -> Iterator[Row]:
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

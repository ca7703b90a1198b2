"""Each check's power, with its false alarms beside it."""

import numpy as np
import pytest
from scipy import stats

from madmoments.moments.intervals import diagnostics
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.table import STATISTIC_TABLE


def draw(dist, n, size=2000):
    return dist.rvs(size=(size, n), random_state=np.random.default_rng(n)).astype(float)


def too_heavy(data, name="l2"):
    shapes = diagnostics.tail_shape(SortedBatch.of(data))
    return np.array([diagnostics.is_too_heavy(shape, STATISTIC_TABLE[name]) for shape in shapes])


@pytest.mark.parametrize("n", [50, 100, 500])
@pytest.mark.parametrize("name", ["norm", "uniform", "logistic", "gumbel_r", "expon"])
def test_at_most_one_clean_sample_in_twenty_gets_any_warning(name, n):
    data = draw(getattr(stats, name), n)
    warned = (
        too_heavy(data)
        | diagnostics.has_too_many_ties(SortedBatch.of(data))
        | diagnostics.is_serially_dependent(data)
    )
    assert warned.mean() <= 0.05


@pytest.mark.parametrize("n", [50, 200, 1000])
def test_counts_have_ties_but_neither_heavy_tails_nor_dependence(n):
    counts = draw(stats.poisson(3), n, 1000)
    assert diagnostics.has_too_many_ties(SortedBatch.of(counts)).all()
    assert (too_heavy(counts) | diagnostics.is_serially_dependent(counts)).mean() <= 0.03


@pytest.mark.parametrize("dist", [stats.t(1.5), stats.pareto(1.2), stats.levy_l(), stats.zipf(2)])
def test_tails_without_a_variance_are_found(dist):
    assert too_heavy(draw(dist, 500, 200)).mean() > 0.9


def test_trimming_copes_with_heavier_tails():
    assert too_heavy(draw(stats.cauchy(), 2000, 200), "l2_t2").mean() <= 0.05
    assert too_heavy(draw(stats.t(0.5), 2000, 200), "l2_t1").mean() > 0.95
    assert not too_heavy(draw(stats.t(0.2), 2000, 200), "psi4").any()


@pytest.mark.parametrize("shape", [0.5, 2])
def test_the_tail_shape_is_the_generalised_pareto_one(shape):
    found = diagnostics.tail_shape(SortedBatch.of(draw(stats.genpareto(shape), 10_000, 50)))
    assert found.mean() == pytest.approx(shape, rel=0.08)


def test_dependence_is_found_in_level_and_in_spread(time_series):
    for series in time_series.values():
        assert diagnostics.is_serially_dependent(series).mean() > 0.95
        shuffled = np.random.default_rng(0).permuted(series, axis=1)
        assert diagnostics.is_serially_dependent(shuffled).mean() <= 0.02
        assert not diagnostics.is_serially_dependent(np.sort(series)).any()

"""Each check's power, with its false alarms beside it."""

import numpy as np
import pytest
from scipy import stats

from madmoments.moments import doubts
from madmoments.moments.sorted import Sorted
from madmoments.moments.systems import NAMES


def draw(dist, n, size=2000):
    return dist.rvs(size=(size, n), random_state=np.random.default_rng(n)).astype(float)


def too_heavy(data, name="l2"):
    shapes = doubts.tail_shape(Sorted.of(data))
    return np.array([doubts.is_too_heavy(shape, NAMES[name]) for shape in shapes])


@pytest.mark.parametrize("n", [50, 100, 500])
@pytest.mark.parametrize("name", ["norm", "uniform", "logistic", "gumbel_r", "expon"])
def test_at_most_one_clean_sample_in_twenty_gets_any_warning(name, n):
    data = draw(getattr(stats, name), n)
    warned = too_heavy(data) | doubts.ties(Sorted.of(data)) | doubts.serial_dependence(data)
    assert warned.mean() <= 0.05


@pytest.mark.parametrize("n", [50, 200, 1000])
def test_counts_have_ties_but_neither_heavy_tails_nor_dependence(n):
    counts = draw(stats.poisson(3), n, 1000)
    assert doubts.ties(Sorted.of(counts)).all()
    assert (too_heavy(counts) | doubts.serial_dependence(counts)).mean() <= 0.03


@pytest.mark.parametrize("dist", [stats.t(1.5), stats.pareto(1.2), stats.levy_l(), stats.zipf(2)])
def test_tails_without_a_variance_are_found(dist):
    assert too_heavy(draw(dist, 500, 200)).mean() > 0.9


def test_trimming_copes_with_heavier_tails():
    assert too_heavy(draw(stats.cauchy(), 2000, 200), "l2_t2").mean() <= 0.05
    assert too_heavy(draw(stats.t(0.5), 2000, 200), "l2_t1").mean() > 0.95
    assert not too_heavy(draw(stats.t(0.2), 2000, 200), "psi4").any()


@pytest.mark.parametrize("shape", [0.5, 2])
def test_the_tail_shape_is_the_generalised_pareto_one(shape):
    found = doubts.tail_shape(Sorted.of(draw(stats.genpareto(shape), 10_000, 50)))
    assert found.mean() == pytest.approx(shape, rel=0.08)


def test_dependence_is_found_in_level_and_in_spread(time_series):
    for series in time_series.values():
        assert doubts.serial_dependence(series).mean() > 0.95
        shuffled = np.random.default_rng(0).permuted(series, axis=1)
        assert doubts.serial_dependence(shuffled).mean() <= 0.02
        assert not doubts.serial_dependence(np.sort(series)).any()

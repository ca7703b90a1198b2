"""Expectations under distributions that are hard for quadrature."""

import numpy as np
import pytest
from scipy import stats

import madmoments as mm


@pytest.mark.parametrize(
    "dist",
    [stats.gamma(0.01), stats.nakagami(0.01), stats.weibull_max(0.1), stats.pearson3(10)],
    ids=lambda dist: dist.dist.name,
)
def test_a_spike_has_finite_moments(dist):
    mean, variance, skewness, excess = dist.stats("mvsk")
    found = [mm.population.statistic(dist, name) for name in ("mean", "sd", "skewness", "kurtosis")]
    assert found == pytest.approx([mean, variance**0.5, skewness, excess + 3], rel=1e-7)


def test_a_spike_with_a_heavy_tail_has_only_some():
    assert mm.population.statistic(stats.betaprime(0.01, 1.5), "mean") == pytest.approx(0.02)
    assert mm.population.statistic(stats.betaprime(0.01, 1.5), "sd") == np.inf


def test_a_spike_too_sharp_for_floats_is_refused():
    with pytest.raises(mm.InputError, match="spike"):
        mm.population.mad_moment(stats.gamma(1e-5))


def test_the_skew_normal_needs_none_of_scipys_integrals(monkeypatch):
    dist = stats.skewnorm(4)
    expected = dist.mean() - dist.median()
    monkeypatch.delattr("scipy.integrate.quad")
    assert mm.population.mad_moment(dist, 3, standardize=False) == pytest.approx(expected)


def test_the_stable_law_of_index_one_drifts_with_its_scale():
    dist = stats.levy_stable(1, 0.5, scale=10)
    assert dist.cdf(mm.population.statistic(dist, "median")) == pytest.approx(0.5)


def test_scipy_may_raise_far_in_a_tail():
    dist = stats.nct(2, 1)
    assert mm.population.statistic(dist, "mean") == pytest.approx(np.pi**0.5, rel=1e-9)
    assert mm.population.statistic(dist, "sd") == np.inf
    assert mm.population.statistic(stats.nct(0.5, 0.25), "l2_t1") == np.inf

"""Mixtures, above all those with gaps or with very different components."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import madmoments as mm
from madmoments.distributions.mixture import mixture

statistic = mm.population.statistic
TUKEY = mixture([stats.norm(), stats.norm(0, 3)], [0.9, 0.1])


def test_tukeys_contaminated_normal():
    found = [statistic(TUKEY, name) for name in ("phi2", "psi3", "delta2", "gamma3", "tau4")]
    assert_allclose(found, [0.729351, 0, 0.957461, 0, 0.211995], atol=1e-6)
    assert stats.kstest(TUKEY.rvs((50, 100), random_state=0).ravel(), TUKEY.cdf).pvalue > 1e-3
    assert TUKEY.sf(TUKEY.isf(1e-30)) == pytest.approx(1e-30, rel=1e-10, abs=0)


def test_tukeys_efficiency_at_one_percent():
    dist = mixture([stats.norm(), stats.norm(0, 3)], [0.99, 0.01])
    of_sd, of_delta2 = (
        mm.population.asymptotic_variance(dist, name) / statistic(dist, name) ** 2
        for name in ("sd", "delta2")
    )
    assert of_sd / of_delta2 == pytest.approx(1.439, abs=5e-4)


@pytest.mark.filterwarnings("ignore:.*does not settle")
def test_a_quantile_in_a_gap_is_its_midpoint():
    dist = mixture([stats.uniform(), stats.uniform(5, 2)], [0.5, 0.5])
    found = [statistic(dist, name) for name in ("median", "delta2", "phi2", "l2")]
    assert_allclose(found, [3, 2.75, 8 / 3, 1.5])
    three = mixture([stats.uniform(start, 2) for start in (-9, -1, 7)], [0.25, 0.5, 0.25])
    assert statistic(three, "phi2") == pytest.approx(4)


def test_the_median_of_far_apart_normals_balances_their_tails():
    dist = mixture([stats.norm(), stats.norm(1000, 3)], [0.5, 0.5])
    assert statistic(dist, "median") == pytest.approx(250)


@pytest.mark.parametrize(
    ("loc", "scale", "weight"), [(1e6, 1, 0.1), (0.3, 1e-6, 0.4), (0, 1e6, 1e-8), (12, 1, 0.5)]
)
def test_very_different_normals_have_their_closed_forms(loc, scale, weight):
    dist = mixture([stats.norm(), stats.norm(loc, scale)], [1 - weight, weight])
    rest = 1 - weight
    spread = np.hypot(1, scale)
    between = stats.foldnorm(loc / spread, scale=spread).mean()
    l2 = (rest**2 + weight**2 * scale) / np.sqrt(np.pi) + weight * rest * between
    sd = np.sqrt(rest + weight * scale**2 + weight * rest * loc**2)
    found = [statistic(dist, name) for name in ("mean", "sd", "l2")]
    assert_allclose(found, [weight * loc, sd, l2], rtol=1e-8, atol=1e-12)


def test_the_heaviest_component_decides_which_moments_exist():
    dist = mixture([stats.norm(), stats.pareto(1.5)], [1 - 1e-9, 1e-9])
    assert statistic(dist, "sd") == np.inf
    assert statistic(dist, "mean") == pytest.approx(3e-9, rel=1e-4)
    assert statistic(mixture([stats.norm(), stats.cauchy()], [1, 0]), "sd") == pytest.approx(1)


@pytest.mark.parametrize("df", [0.6, 1])
def test_a_distribution_mixed_with_itself_keeps_its_trimmed_moments(df):
    dist = mixture([stats.t(df), stats.t(df)], [0.3, 0.7])
    assert np.isnan(statistic(dist, "mean"))
    assert statistic(dist, "l2_t1") == pytest.approx(statistic(stats.t(df), "l2_t1"), rel=1e-8)


@pytest.mark.parametrize(
    ("second", "weights", "message"),
    [
        (stats.norm(), [0.5, 0.4], "sum to 0.9"),
        (stats.norm(), [1.5, -0.5], "0 or more"),
        (stats.norm(), [1], "one weight for each"),
        (stats.poisson(3), [0.5, 0.5], "continuous"),
    ],
)
def test_a_wrong_mixture_is_refused(second, weights, message):
    with pytest.raises(mm.InputError, match=message):
        mixture([stats.norm(), second], weights)

"""The distributions that scipy lacks, and those whose far tails have exact formulas."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import madmoments as mm
from madmoments.distributions.table import check_parameters, frozen
from madmoments.fitting.estimators.methods import applicable_methods
from madmoments.fitting.families.table import lookup

statistic = mm.population.statistic


@pytest.mark.parametrize(
    ("name", "shapes"),
    [
        ("slash", {}),
        ("gh", {"g": 0.5, "h": 0.1}),
        ("gh", {"g": -0.5, "h": 0}),
        ("gh", {"g": 0, "h": 2}),
        ("glo", {"k": -0.2}),
        ("glo", {"k": 0}),
    ],
)
def test_the_functions_and_the_draws_agree(name, shapes):
    dist = pickle.loads(pickle.dumps(frozen(name, {**shapes, "loc": 1, "scale": 2})))
    levels = np.array([1e-10, 0.01, 0.3, 0.49, 0.5, 0.9])
    assert_allclose(dist.cdf(dist.ppf(levels)), levels, rtol=1e-11)
    assert_allclose(dist.sf(dist.isf(levels)), levels, rtol=1e-11)
    x = dist.ppf(levels[1:])
    assert_allclose((dist.cdf(x + 1e-5) - dist.cdf(x - 1e-5)) / 2e-5, dist.pdf(x), rtol=1e-6)
    assert stats.kstest(dist.rvs(3000, random_state=0), dist.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("name", "shapes", "expected"),
    [
        ("gh", {"g": 0.5, "h": 0.1}, [0.670759, 0.350224, 0.973372, 0.322705, 0.229981]),
        ("glo", {"k": -0.2}, [1.084730, 0.223431, 1.461661, 0.235894, 0.2]),
        ("slash", {}, [1.470402, 0, np.inf, np.nan, np.nan]),
    ],
)
def test_population_values(name, shapes, expected):
    names = ("phi2", "psi3", "delta2", "gamma3", "tau4")
    assert_allclose([statistic(frozen(name, shapes), each) for each in names], expected, atol=1e-6)


@pytest.mark.parametrize(("g", "h"), [(0.5, 0), (0.5, 0.1), (-1, 0.49), (0.5, 0.5), (0.2, 0.99)])
def test_gh_has_the_moments_below_order_one_over_h(g, h):
    def raw_moment(order):
        if order * h >= 1:
            return np.inf
        i = np.arange(order + 1)
        terms = np.exp(((order - i) * g) ** 2 / (2 * (1 - order * h)))
        return ((-1) ** i * special.comb(order, i)) @ terms / (g**order * np.sqrt(1 - order * h))

    dist = frozen("gh", {"g": g, "h": h})
    assert statistic(dist, "mean") == pytest.approx(raw_moment(1), rel=1e-8)
    variance = raw_moment(2) - raw_moment(1) ** 2
    assert statistic(dist, "sd") ** 2 == pytest.approx(variance, rel=1e-8)


def test_scipys_methods_give_no_moment_that_does_not_exist():
    assert np.isnan(frozen("slash", {}).mean())
    assert frozen("glo", {"k": -1}).mean() == np.inf
    assert frozen("glo", {"k": 0}).var() == pytest.approx(np.pi**2 / 3)


@pytest.mark.parametrize("lam", [0, -0.1, -0.3, -0.49])
def test_tukeys_lambda_has_its_moments(lam):
    dist = stats.tukeylambda(lam)
    assert statistic(dist, "mean") == 0
    assert statistic(dist, "sd") == pytest.approx(dist.std(), rel=1e-8)
    kurtosis = dist.stats("k") + 3 if lam > -0.25 else np.inf
    assert statistic(dist, "kurtosis") == pytest.approx(kurtosis, rel=1e-8)


def test_a_negative_h_is_refused():
    with pytest.raises(mm.InputError, match="h must be 0 or more"):
        check_parameters("gh", {"g": 0, "h": -0.1})
    with pytest.raises(mm.InputError, match="h must be 0 or more"):
        mm.fit([1, 2, 4, 8], "gh", h=-0.1)


def test_the_table_is_read_without_scipy_stats():
    code = (
        "import sys; from madmoments.distributions.table import shape_names; "
        "print(shape_names('gh'), 'scipy.stats' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "['g', 'h'] False\n"


@pytest.mark.parametrize("k", [-0.2, 0.3])
def test_each_method_recovers_the_parameters_of_glo(k):
    truth = {"k": k, "loc": 5, "scale": 2}
    x = frozen("glo", truth).ppf((np.arange(3000) + 0.5) / 3000)
    methods = applicable_methods(lookup("glo", {}))
    assert {"mle", "medad", "mad", "lmoments", "mgof"} <= set(methods)
    for method in methods:
        assert mm.fit(x, "glo", method).params == pytest.approx(truth, rel=0.02), method


def test_glo_agrees_with_lmoments3_and_with_scipys_optimiser():
    peer = pytest.importorskip("lmoments3.distr").glo
    x = frozen("glo", {"k": -0.2, "loc": 5, "scale": 2}).rvs(80, random_state=1)
    theirs = dict(peer.lmom_fit(x))
    assert mm.fit(x, "glo", "lmoments").params == pytest.approx(theirs, rel=1e-5)
    assert_allclose(frozen("glo", theirs).cdf(x), peer.cdf(x, **theirs))

    likeliest = mm.fit(x, "glo").distribution
    searched = likeliest.dist.fit(x, theirs["k"], loc=theirs["loc"], scale=theirs["scale"])
    assert 0 <= likeliest.logpdf(x).sum() - likeliest.dist.logpdf(x, *searched).sum() < 1e-4

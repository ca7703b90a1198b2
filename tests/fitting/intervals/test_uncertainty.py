import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, special, stats

import madmoments as mm
from madmoments.fitting.families.table import lookup
from madmoments.fitting.intervals import uncertainty

GEV = {"c": -0.1, "loc": 10, "scale": 2}


def coverage(interval, truth):
    low, high = interval
    return np.mean((low <= truth) & (truth <= high))


def likeliest(minus_loglik, start):
    options = {"xatol": 1e-7, "fatol": 1e-9}
    return -optimize.minimize(minus_loglik, start, method="Nelder-Mead", options=options).fun


def test_the_ends_are_where_the_profile_likelihood_has_fallen_by_half_of_chi_squared():
    x = stats.genextreme(**GEV).rvs(40, random_state=0)
    result = mm.fit(x, "gev")
    c, loc, _ = result.params.values()
    edge = result.goodness_of_fit(x)["loglik"] - stats.chi2(1).ppf(0.9) / 2

    def at_level(free, level):
        c, scale = free
        return stats.genextreme.nnlf((c, level - scale * stats.genextreme.ppf(0.99, c), scale), x)

    for level in result.quantile_interval(0.99, confidence=0.9):
        start = (c, (level - loc) / stats.genextreme.ppf(0.99, c))
        best = likeliest(lambda free, level=level: at_level(free, level), start)
        assert best == pytest.approx(edge, abs=1e-3)
    for end in result.interval(0.9)["c"]:
        best = likeliest(lambda free, end=end: stats.genextreme.nnlf((end, *free), x), (loc, 9))
        assert best == pytest.approx(edge, abs=1e-3)


def test_the_gammas_standard_error_is_fishers():

    result = mm.fit(stats.gamma(3, scale=1e6).rvs(200, random_state=0), "gamma")
    a = result.params["a"]
    assert result.se["a"] == pytest.approx(
        (200 * (special.polygamma(1, a) - 1 / a)) ** -0.5, rel=1e-4
    )


def test_a_t_that_is_normal_has_an_open_interval_and_the_normals_errors():
    x = np.random.default_rng(0).uniform(size=200)
    result = mm.fit(x, "t")
    low, high = result.interval()["df"]
    assert 5 < low < result.params["df"] == high == np.inf
    assert result.se["loc"] == pytest.approx(x.std() / 200**0.5, rel=0.02)


def test_a_normal_quantiles_interval_is_the_noncentral_ts():
    x = np.random.default_rng(0).normal(size=15)
    factors = stats.nct(14, stats.norm.ppf(0.99) * 15**0.5).ppf([0.025, 0.975]) / 15**0.5
    found = (np.array(mm.fit(x, "norm").quantile_interval(0.99)) - x.mean()) / x.std(ddof=1)
    assert_allclose(found, factors, rtol=0.03)


def test_an_exponential_with_its_start_given_has_the_chi_squared_interval():
    x = 7 + np.random.default_rng(0).exponential(size=20)
    expected = 2 * (x - 7).sum() / stats.chi2(40).ppf([0.975, 0.025])
    assert_allclose(mm.fit(x, "expon", loc=7).interval()["scale"], expected, rtol=0.03)


@pytest.mark.parametrize("method", ["mle", "lmoments", "medad", "mgof"])
def test_parameters_are_covered_at_500(method):
    x = stats.genextreme(**GEV).rvs((500, 1000), random_state=0)
    for name, interval in mm.fit(x, "gev", method).interval().items():
        assert 0.93 <= coverage(interval, GEV[name]) <= 0.97, name


@pytest.mark.parametrize("method", ["mle", "lmoments", "mad", "medad"])
def test_the_hundred_year_level_is_covered_at_50(method):
    truth = stats.genextreme(**GEV)
    result = mm.fit(truth.rvs((50, 500), random_state=0), "gev", method)
    low, high = result.quantile_interval(0.99)
    assert 0.9 <= coverage((low, high), truth.ppf(0.99)) < 0.98
    assert np.median(high - result.quantile(0.99)) > np.median(result.quantile(0.99) - low)


def test_a_quantile_near_the_threshold_is_covered_though_the_share_above_is_estimated():
    x = np.random.default_rng(0).exponential(size=(1000, 600))
    interval = mm.fit(x, "gpd", threshold=2).quantile_interval(0.93)
    assert 0.93 <= coverage(interval, -np.log(0.07)) <= 0.97


@pytest.mark.parametrize(
    ("family", "method"), [("gev", "mle"), ("gev", "medad"), ("weibull", "mad")]
)
def test_a_row_does_not_depend_on_its_batch(family, method):
    x = stats.genextreme(np.array([-0.6, -0.1, 0.3]), 10).rvs((50, 3), random_state=0)
    x = np.c_[x, np.ones(50)]  # which has no fit
    together, alone = mm.fit(x, family, method), mm.fit(x[:, 1], family, method)
    for name, ends in alone.interval().items():
        assert_allclose(np.array(together.interval()[name])[:, 1], ends, rtol=1e-7)
    levels = np.array(together.quantile_interval(0.99))
    assert_allclose(levels[:, 1], alone.quantile_interval(0.99), rtol=1e-7)
    assert np.isnan(levels[:, 3]).all()


def test_the_size_of_the_samples_may_stand_for_them():
    result = mm.fit(stats.genextreme(**GEV).rvs(50, random_state=0), "gev", "lmoments")
    values = np.array([list(result.params.values())]).T
    found = uncertainty.fit_intervals(lookup("gev", {}), "lmoments", 50, values, 0.95)
    assert_array_equal([each.se[0] for each in found], list(result.se.values()))


def test_a_likelihood_with_its_maximum_on_an_edge_is_simulated():
    x = stats.genpareto(0.2, 5).rvs(40, random_state=0)
    low, high = mm.fit(x, "gpd").interval()["loc"]
    assert x.min() - 0.3 < low < high < x.min()


def test_a_handful_of_values_gives_a_shape_no_interval():
    result = mm.fit([1, 2, 5, 7, 15], "gev", "lmoments")
    assert np.isnan(result.se["c"])
    assert "too few values" in result.note

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import madmoments as mm
from madmoments.fitting.estimators.methods import applicable_methods
from madmoments.fitting.families.table import lookup

USUAL = {"loc": 5, "scale": 2}
FAMILIES = [
    *[(name, {}, USUAL) for name in ("cauchy", "norm", "logistic", "laplace", "expon", "uniform")],
    ("gumbel_r", {}, USUAL),
    ("t", {"df": 3}, USUAL),
    ("pareto", {}, {"b": 3, "scale": 2}),
    ("weibull_min", {}, {"c": 0.8, "scale": 40}),
]
each_family = pytest.mark.parametrize(("name", "shapes", "truth"), FAMILIES)


@each_family
def test_each_method_recovers_the_parameters(name, shapes, truth):
    x = getattr(stats, name)(**shapes, **truth).rvs(50_000, random_state=0)
    for method in applicable_methods(lookup(name, shapes)):
        assert mm.fit(x, name, method, **shapes).params == pytest.approx(truth, rel=0.03), method


@pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")
@pytest.mark.parametrize(
    ("name", "shapes", "truth"),
    [*FAMILIES, ("halfnorm", {}, USUAL), ("gamma", {"a": 3}, USUAL), ("t", {"df": 0.7}, USUAL)],
)
def test_the_likelihood_is_never_below_scipys(name, shapes, truth):
    family = getattr(stats, name)
    fixed = {f"f{key}": value for key, value in shapes.items()} | (
        {} if "loc" in truth else {"floc": 0}
    )
    for seed in range(8):
        x = family(**shapes, **truth).rvs(30, random_state=seed)
        ours = mm.fit(x, name, **shapes).distribution.logpdf(x).sum()
        assert ours >= family.logpdf(x, *family.fit(x, **fixed)).sum() - 1e-7


@pytest.mark.parametrize(("name", "shapes", "truth"), FAMILIES[:4] + FAMILIES[-3:])
def test_goodness_of_fit_equals_scipys(name, shapes, truth):
    x = getattr(stats, name)(**shapes, **truth).rvs(60, random_state=1)
    result = mm.fit(x, name, "mgof", **shapes)
    found, dist = result.goodness_of_fit(x), result.distribution
    assert found["loglik"] == pytest.approx(dist.logpdf(x).sum())
    assert found["ks"] == pytest.approx(stats.kstest(x, dist.cdf).statistic)
    assert found["cvm"] == pytest.approx(stats.cramervonmises(x, dist.cdf).statistic)


@pytest.mark.parametrize("name", ["pareto", "weibull_min"])
def test_moment_methods_match_the_sample_moments(name):
    x = getattr(stats, name)(2.5, scale=3).rvs(200, random_state=2)
    for method in ("mad", "medad"):
        matched = getattr(mm.population, f"{method}_moment")(mm.fit(x, name, method).distribution)
        assert_allclose(matched[:2], getattr(mm, f"{method}_moment")(x, [1, 2]), rtol=1e-8)


@pytest.mark.parametrize(
    ("name", "method", "truth"),
    [
        ("weibull_min", "mle", {"c": 2, "scale": 3}),
        ("weibull_min", "medad", {"c": 2, "scale": 3}),
        ("pareto", "mle", {"b": 3, "scale": 2}),
        ("logistic", "lmoments", USUAL),
    ],
)
def test_intervals_cover(name, method, truth):
    x = getattr(stats, name)(**truth).rvs((60, 2000), random_state=3)
    for parameter, (low, high) in mm.fit(x, name, method).interval().items():
        assert 0.93 < np.mean((low <= truth[parameter]) & (truth[parameter] <= high)) < 0.97


def test_the_normal_interval_is_students():
    x = np.random.default_rng(4).normal(size=10)
    expected = stats.ttest_1samp(x, 0).confidence_interval()
    assert_allclose(mm.fit(x, "norm").interval()["loc"], expected, atol=0.15 * stats.sem(x))


@pytest.mark.parametrize(
    ("arguments", "hint"),
    [
        (("cauhcy",), "did you mean 'cauchy'"),
        (("cauchy", "lmoments"), "no mean"),
        (("norm", "mel"), "did you mean 'mle'"),
        (("beta",), "all but one of a, b"),
        (("poisson",), "discrete"),
    ],
)
def test_impossible_requests_are_refused(arguments, hint):
    with pytest.raises(mm.InputError, match=hint):
        mm.fit([1, 2, 4, 8], *arguments)

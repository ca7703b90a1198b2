"""Point estimates with an estimated shape, or with `loc` held."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import madmoments as mm
from madmoments.fitting.estimators.methods import applicable_methods, estimate_parameters
from madmoments.fitting.families.table import lookup
from madmoments.moments.sorted_batch import SortedBatch

FAST = [
    ("genextreme", {}, [-0.2, 5, 2]),
    ("genextreme", {}, [0.3, 5, 2]),
    ("genpareto", {}, [0.2, 5, 2]),
    ("genpareto", {"loc": 5}, [-0.2, 2]),
    ("t", {}, [3, 5, 2]),
    ("pearson3", {}, [-0.8, 5, 2]),
    ("lognorm", {}, [0.7, 2]),
    ("gamma", {}, [0.6, 2]),
    ("fisk", {}, [3, 2]),
    ("lomax", {}, [3, 2]),
]
OTHERS = [
    ("invgamma", {}, [4, 2]),
    ("genlogistic", {}, [2, 5, 2]),
    ("t", {"loc": 5}, [3, 2]),
    ("genextreme", {"loc": 5}, [-0.2, 2]),
    ("pearson3", {"loc": 5}, [1, 2]),
    ("weibull_min", {"loc": 5}, [1.5, 2]),
    ("weibull_min", {"loc": 0, "c": 1.5}, [2]),
    ("expon", {"loc": 5}, [2]),
    ("norm", {"loc": 5}, [2]),
    ("uniform", {"loc": 5}, [2]),
]
each_fast = pytest.mark.parametrize(("name", "fixed", "truth"), FAST)
each_family = pytest.mark.parametrize(("name", "fixed", "truth"), FAST + OTHERS)


def fitted(x, name, method="mle", **fixed):
    return np.array(list(mm.fit(x, name, method, **fixed).params.values()))


def perfect(dist, n):
    return dist.ppf((np.arange(n) + 0.5) / n)


@each_family
def test_each_method_recovers_the_parameters_of_a_perfect_sample(name, fixed, truth):
    family = lookup(name, fixed)
    x = perfect(family.frozen(truth), 3000)
    for method in [*applicable_methods(family), "lmoments_t1"]:
        assert_allclose(fitted(x, name, method, **fixed), truth, rtol=0.02, err_msg=method)


@each_family
def test_the_batched_functions_are_scipys(name, fixed, truth):
    family, values = lookup(name, fixed), np.outer(truth, [1, 1.3])
    dist, p = family.frozen(values[..., None]), np.array([1e-6, 0.1, 0.5, 0.9, 1 - 1e-6])
    x = np.append(dist.ppf(p), [[-50], [-50]], axis=1)
    assert_allclose(family.ppf(p, values), dist.ppf(p), rtol=1e-9)
    assert_allclose(family.logpdf(x, values), dist.logpdf(x), rtol=1e-7)
    assert_allclose(np.exp(family.logcdf_logsf(x, values)), [dist.cdf(x), dist.sf(x)], rtol=1e-7)
    draws = family.sample(np.random.default_rng(0), values, 2000)
    assert stats.kstest(dist.cdf(draws).ravel(), "uniform").pvalue > 1e-3


@pytest.mark.parametrize("skew", [0, 1e-4, -2.9e-3, 3.1e-3])
def test_a_nearly_normal_pearson3_agrees_with_itself(skew):
    family, values, p = lookup("pearson3", {}), np.array([[skew], [0], [1]]), [1e-8, 0.2, 0.999]
    x = family.ppf(p, values)
    before, at, after = (np.exp(family.logcdf_logsf(x + h, values)[0]) for h in (-1e-5, 0, 1e-5))
    assert_allclose(at, [p], rtol=1e-7)
    assert_allclose((after - before) / 2e-5, np.exp(family.logpdf(x, values)), rtol=1e-6)


@each_fast
@pytest.mark.parametrize(
    ("method", "statistics"),
    [
        ("medad", ["median", "phi2", "psi3", "psi4"]),
        ("mad", ["median", "delta2", "gamma3", "gamma4"]),
        ("lmoments", ["mean", "l2", "tau3", "tau4"]),
        ("lmoments_t2", ["l1_t2", "l2_t2", "tau3_t2", "tau4_t2"]),
    ],
)
def test_moment_methods_match_the_sample_moments(name, fixed, truth, method, statistics):
    family = lookup(name, fixed)
    x = family.frozen(truth).rvs(2000, random_state=1)
    dist = family.frozen(fitted(x, name, method, **fixed))
    for each in [*statistics[:2], statistics[3 if name == "t" else 2]][: len(truth)]:
        assert mm.population.statistic(dist, each) == pytest.approx(mm.statistic(x, each), 1e-7)


def test_the_gpds_l_moment_fit_reaches_the_shape_at_which_the_mean_is_lost():
    x = np.append(np.arange(1.0, 50), [1e3, 1e4, 1e6])[:, None] ** [0.3, 0.6, 1, 1.3]
    tau3 = stats.lmoment(x, 3)
    assert_allclose(fitted(x, "gpd", "lmoments")[0], (3 * tau3 - 1) / (1 + tau3), rtol=1e-6)


def test_trimmed_l_moments_fit_a_cauchy(maize):
    assert_allclose(fitted(maize, "cauchy", "lmoments_t1"), [24.997802, 8.969231 / 0.697827], 1e-6)
    assert "lmoments_t1" not in applicable_methods(lookup("cauchy", {}))


# evd 2.3.6.1, with p <- (1:40 * 0.6180339887) %% 1: the estimates and logLik() of
# fgev(qgev(p, 10, 2, 0.2)), fgev(qgev(p, 10, 2, -0.3)) and fpot(qgpd(p, 10, 2, 0.4), 10).
@pytest.mark.parametrize(
    ("name", "c", "fixed", "theirs", "loglik"),
    [
        ("genextreme", -0.2, {}, [-0.1363080, 10.0077721, 1.9221668], -92.4443417358),
        ("genextreme", 0.3, {}, [0.3527015, 10.0229329, 1.9556894], -81.9860083094),
        ("genpareto", 0.4, {"loc": 10}, [0.2491442, 2.1321585], -80.2511467097),
    ],
)
def test_the_likelihood_is_not_below_evds(name, c, fixed, theirs, loglik):
    x = getattr(stats, name)(c, 10, 2).ppf(np.arange(1, 41) * 0.6180339887 % 1)
    ours = fitted(x, name, **fixed)
    assert_allclose(ours, theirs, atol=1e-3)  # its optimiser stops at about four digits
    assert 0 <= lookup(name, fixed).frozen(ours).logpdf(x).sum() - loglik + 1e-10 < 1e-5


@pytest.mark.filterwarnings("ignore::RuntimeWarning:scipy")
@pytest.mark.parametrize(("name", "fixed", "truth"), FAST[:2] + FAST[3:])
def test_the_likelihood_is_never_below_scipys(name, fixed, truth):
    family, theirs = lookup(name, fixed), getattr(stats, name)
    for x in family.frozen(truth).rvs((3, 200), random_state=2):
        best = theirs.fit(x, **{f"f{key}": value for key, value in family.fixed.items()})
        ours = family.frozen(fitted(x, name, **fixed)).logpdf(x).sum()
        assert ours >= theirs.logpdf(x, *best).sum() - 1e-9


@pytest.mark.parametrize(
    ("name", "fixed", "truth"), [*FAST[1:6], FAST[7], ("pearson3", {}, [3, 5, 2])]
)
@pytest.mark.parametrize("method", ["mgof", "mgof_cvm"])
def test_no_nearby_point_has_a_smaller_distance(name, fixed, truth, method):
    family, p = lookup(name, fixed), (np.arange(60) + 0.5) / 60
    x = np.sort(family.frozen(truth).rvs(60, random_state=3))
    moves = (
        np.random.default_rng(0).normal(0, 1e-5, (len(truth), 200, 1))
        * (np.arange(200) > 0)[:, None]
    )
    dist = family.frozen(fitted(x, name, method, **fixed)[:, None, None] + moves)
    with np.errstate(all="ignore"):
        terms = -p * dist.logcdf(x) - (1 - p) * dist.logsf(x)
    assert np.nanargmin((terms if method == "mgof" else (dist.cdf(x) - p) ** 2).sum(axis=1)) == 0


@each_fast
def test_units_change_nothing(name, fixed, truth):
    family = lookup(name, fixed)
    x = family.frozen(truth).rvs((150, 4), random_state=4)
    for method in applicable_methods(family):
        usual = fitted(x, name, method, **fixed)
        for unit in (1e-12, 1e12):
            found = fitted(x * unit, name, method, **{k: v * unit for k, v in fixed.items()})
            assert_allclose([found[0], *found[1:] / unit], usual, rtol=1e-6, err_msg=method)


def test_the_estimate_of_xi_passes_smoothly_through_zero():
    x = perfect(stats.gumbel_r(), 50)

    def c(bend):
        return fitted(x + bend * x**2, "gev")[0]

    root = optimize.brentq(c, -0.02, 0.02, xtol=1e-9)
    steps = np.array([-1e-4, -1e-6, -1e-8, 0, 1e-8, 1e-6, 1e-4])
    slope = (c(root + 1e-4) - c(root - 1e-4)) / 2e-4
    assert_allclose([c(root + each) for each in steps], slope * steps, atol=3e-7)


def test_a_t_with_light_tails_is_the_normal():
    x = np.linspace(0, 1, 50)
    assert_allclose(fitted(x, "t"), [np.inf, x.mean(), x.std()])


def test_a_small_t_sample_gets_the_higher_of_its_maxima():
    x = stats.t(2).rvs((8, 150), random_state=5)
    profile = [
        stats.t.logpdf(x, df, *fitted(x, "t", df=df)).sum(0) for df in (0.7, 1, 2, 5, np.inf)
    ]
    ours = stats.t.logpdf(x, *fitted(x, "t")).sum(axis=0)
    assert np.all(ours >= np.max(profile, axis=0) - 1e-9)


def test_a_far_value_does_not_overflow_the_gammas_distance():
    x = np.append(perfect(stats.gamma(2), 3000), 2000)
    assert 1 < fitted(x, "gamma", "mgof")[0] < 2


def test_a_start_changes_nothing():
    family, truth = lookup("gev", {}), np.array([-0.2, 5, 2])
    batch = SortedBatch.of(family.frozen(truth).rvs((50, 60), random_state=6))
    cold, warm = (
        estimate_parameters(family, "mle", batch, start).values for start in (None, truth)
    )
    assert_allclose(warm, cold, atol=1e-9)


LEFT_SKEWED, EVEN = -perfect(stats.gamma(0.3), 40), np.linspace(1, 2, 40)


@pytest.mark.parametrize(
    ("x", "name", "method", "fixed", "reason"),
    [
        (LEFT_SKEWED, "gev", "mle", {}, "no maximum: it rises until c = 1,"),
        (EVEN, "gpd", "mle", {"loc": 1}, "no maximum: it rises until c = -1,"),
        (LEFT_SKEWED, "pearson3", "mle", {}, "no maximum: it rises until skew = -2,"),
        (EVEN, "lomax", "mle", {}, "all the way to an exponential"),
        (EVEN, "lomax", "lmoments", {}, "out of range: it lies past an exponential"),
        (EVEN, "t", "mad", {}, "out of range: it lies past the normal"),
        ([0, 0, 0, 0, 0, 0, 1, 2, 5], "gev", "medad", {}, "scale zero"),
        ([0, 0, 0, 0, 0, 0, 0, -1, 5], "t", "mle", {}, "did not converge"),
        ([0, 1, 2, 3], "gamma", "mle", {}, "positive values"),
        (EVEN, "gpd", "mle", {"loc": 1.5}, "one below 1.5"),
        ([1, 2], "gev", "mle", {}, "at least three"),
        ([1, 2, 4], "norm", "lmoments_t1", {}, "at least four"),
    ],
)
def test_a_fit_with_no_solution_says_why(x, name, method, fixed, reason):
    result = mm.fit(x, name, method, **fixed)
    assert reason in result.message
    assert np.isnan(list(result.params.values())).all()


@pytest.mark.parametrize(
    ("name", "method", "fixed", "reason"),
    [
        ("gev", "quantile", {}, "only a location and a scale"),
        ("gev", "mle", {"shape": 1}, "no parameter 'shape'"),
        ("gev", "mle", {"loc": np.inf}, "finite"),
        ("gev", "lmoments_t0", {}, "unknown method"),
        ("t", "lmoments_t1", {"df": 0.4}, "larger trim"),
        ("triang", "mle", {}, "every positive value"),
        ("erlang", "mle", {}, "every positive value"),
        ("exponnorm", "mle", {}, "no formula"),
        ("powerlaw", "mle", {}, "irregular"),
        ("dweibull", "mle", {}, "pole"),
    ],
)
def test_what_cannot_be_estimated_is_refused(name, method, fixed, reason):
    with pytest.raises(mm.InputError, match=reason):
        mm.fit([1, 2, 4, 8], name, method, **fixed)


@pytest.mark.parametrize(
    ("name", "fixed", "parameters"),
    [
        ("gamma", {"a": 3}, ("loc", "scale")),
        ("weibull", {"c": 2}, ("loc", "scale")),
        ("weibull", {"loc": 0}, ("c", "scale")),
        ("pareto", {}, ("b", "scale")),
        ("loglogistic", {}, ("c", "scale")),
        ("GPD", {}, ("c", "loc", "scale")),
        ("burr12", {"c": 2}, ("d", "scale")),
    ],
)
def test_which_parameters_are_estimated(name, fixed, parameters):
    family = lookup(name, fixed)
    assert family.parameters == lookup(family.name, family.fixed).parameters == parameters

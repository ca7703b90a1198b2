import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import madmoments as mm
from madmoments.fitting.estimators import newton

METHODS = ["mle", "medad", "quantile", "mgof", "mgof_cvm"]


def fitted(x, method, **options):
    return np.array(list(mm.fit(x, "cauchy", method, **options).params.values()))


def awkward_samples():
    """Small, heavily contaminated, or with one enormous value."""
    random = np.random.default_rng(0)
    for n in (3, 4, 5, 10, 50):
        x = random.standard_cauchy((300, n))
        x[100:200, : n * 2 // 5] = random.normal(50, 0.1, (100, n * 2 // 5))
        x[200:, 0] = 1e12
        yield x


@pytest.mark.parametrize(
    ("method", "expected", "tolerance"),
    [
        ("mle", [24.970541804, 15.705868585], 1e-9),
        ("quantile", [24, 17], 0),
        ("medad", [24, 17], 0),
        ("mgof", [24.922205, 15.266723], 1e-6),
        ("mgof_cvm", [24.841613, 15.545907], 1e-6),
    ],
)
def test_darwins_maize(maize, method, expected, tolerance):
    assert_allclose(fitted(maize, method), expected, rtol=0, atol=tolerance)


def test_the_mle_of_four_points_has_a_closed_form():
    a, b, c, d = x = np.sort(np.random.default_rng(1).standard_cauchy((4, 2000)), axis=0)
    total = d - c + b - a
    scale = np.sqrt((d - c) * (c - b) * (b - a) * (d - a)) / total
    assert_allclose(fitted(x, "mle"), [(b * d - a * c) / total, scale], rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_change_nothing(method, unit):
    x = np.random.default_rng(2).standard_cauchy((25, 200))
    assert_allclose(fitted(x * unit, method) / unit, fitted(x, method), rtol=1e-9, atol=1e-11)


def test_awkward_samples_solve_the_likelihood_equations():
    for x in awkward_samples():
        loc, scale = fitted(x, "mle", axis=1)
        z = (x - loc[:, None]) / scale[:, None]
        assert_allclose(np.mean(1 / (1 + z * z), axis=1), 0.5, atol=1e-9)
        assert_allclose(np.mean(z / (1 + z * z), axis=1), 0, atol=1e-9)


def test_mgof_is_a_local_minimum_of_the_anderson_darling_distance():
    def distance(point, x):
        z, n = (np.sort(x) - point[0]) / np.exp(point[1]), len(x)
        logs = np.log(np.arctan2(1, -z) * np.arctan2(1, z[::-1]) / np.pi**2)
        return -n - np.mean((2 * np.arange(n) + 1) * logs)

    for samples in awkward_samples():
        found = fitted(samples, "mgof", axis=1).T
        assert np.isfinite(found).all()
        for x, (loc, scale) in zip(samples[::25], found[::25], strict=True):
            best = np.array([loc, np.log(scale)])
            for move in np.random.default_rng(0).normal(0, 1e-4, (8, 2)) * [scale, 1]:
                assert distance(best, x) < distance(best + move, x)

    for x in np.random.default_rng(1).standard_cauchy((20, 25)):
        other = optimize.minimize(distance, [0.5, 0.5], (x,), method="Nelder-Mead", tol=1e-10)
        assert_allclose(fitted(x, "mgof"), [other.x[0], np.exp(other.x[1])], atol=1e-6)


def test_a_batch_equals_its_samples_one_by_one():
    x = np.random.default_rng(3).standard_cauchy((3, 20, 4))
    assert_allclose(fitted(x, "mgof", axis=1)[:, 2, 1], fitted(x[2, :, 1], "mgof"), rtol=1e-10)


@pytest.mark.parametrize(
    ("x", "method", "reason"),
    [
        ([1, 1, 2, 3], "mle", "coincide"),
        ([1, 1, 1, 2, 3], "medad", "scale zero"),
        ([2, 2, 2], "mgof", "constant"),
        ([1, 2, 3, np.inf], "mle", "infinite"),
        ([1, 2, 3, np.nan], "mle", "NaN"),
        ([1], "quantile", "at least two"),
    ],
)
def test_a_fit_with_no_solution_says_why(x, method, reason):
    result = mm.fit(x, "cauchy", method)
    assert not result.converged
    assert np.isnan(result.params["scale"])
    assert reason in result.message


def test_a_fit_that_runs_out_of_steps_says_so(maize, monkeypatch):
    monkeypatch.setattr(newton, "MAX_STEPS", 1)
    monkeypatch.setattr(newton, "_MAX_UNGUARDED_STEPS", 1)
    assert mm.fit(maize, "cauchy").message == "the fit did not converge"


def test_standard_errors_of_the_mle_follow_fisher_information():
    result = mm.fit(stats.cauchy(3, 2).rvs(5000, random_state=0), "cauchy")
    assert_allclose(list(result.se.values()), result.params["scale"] * np.sqrt(2 / 5000), rtol=0.04)

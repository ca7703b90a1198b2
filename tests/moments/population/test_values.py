import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import madmoments as mm

# Median, Δ2, Γ3, Γ4, Φ2, Ψ3, Ψ4, from 30-digit quadrature and bisection.
# fmt: off
REFERENCE = [
    (stats.uniform(), [0.5, 0.25, 0, -0.777777777778, 0.25, 0, -2.33333333333]),
    (stats.norm(), [0, 0.797884560803, 0, -0.822818951701, 0.674489750196, 0, -2.55662111612]),
    (stats.logistic(), [0, 1.38629436112, 0, -0.836591668109, 1.09861228867, 0, -2.62367681299]),
    (stats.laplace(), [0, 1, 0, -0.873953477478, 0.69314718056, 0, -2.90689059561]),
    (stats.expon(), [0.69314718056, 0.69314718056, 0.442695040889,
        -0.836591668109, 0.48121182506, 0.597828352236, -2.99978780028]),
    (stats.pareto(3), [1.25992104989, 0.389881574842, 0.615774033954,
        -0.876667436029, 0.193888167619, 0.86751744855, -3.53383868232]),
    (stats.t(3), [0, 1.10265779084, 0, -0.859621981096, 0.764892328404, 0, -2.70833731573]),
    (stats.t(2), [0, 1.41421356237, 0, -0.885618083164, 0.816496580928, 0, -2.80561665508]),
    (stats.cauchy(), [0, np.inf, np.nan, np.nan, 1, 0, -3.19615242271]),
]
# fmt: on


@pytest.mark.parametrize(("dist", "expected"), REFERENCE)
def test_reference_values(dist, expected):
    found = [*mm.population.mad_moment(dist), *mm.population.medad_moment(dist)[1:]]
    assert_allclose(found, expected, rtol=0, atol=1e-10)


def test_closed_forms():
    def delta(dist, order):
        return mm.population.mad_moment(dist, order, standardize=False)

    assert delta(stats.logistic(5, 3), 2) == pytest.approx(6 * np.log(2))
    assert delta(stats.expon(scale=1 / 4), 2) == pytest.approx(np.log(2) / 4)
    for shape in (1.01, 1.5, 4):
        pareto, median = stats.pareto(shape, scale=2), 2 ** (1 / shape)
        assert delta(pareto, 2) == pytest.approx(2 * shape * (median - 1) / (shape - 1))
        assert delta(pareto, 3) == pytest.approx(2 * shape / (shape - 1) - 2 * median)
    phi4 = mm.population.medad_moment(stats.uniform(1, 6), 4, standardize=False)
    assert phi4 == pytest.approx(-7 * 6 / 12)


@pytest.mark.parametrize(
    "dist", [stats.cauchy(), stats.t(1), stats.pareto(1), stats.pareto(0.5), stats.levy()]
)
def test_without_a_mean_only_medad_moments_are_finite(dist):
    assert not np.isfinite(mm.population.mad_moment(dist, [2, 3, 4, 5], standardize=False)).any()
    assert not np.isfinite(mm.population.statistic(dist, "tau4"))
    assert np.isfinite(mm.population.medad_moment(dist, range(1, 8))).all()


def test_classical_moments_exist_only_where_they_should():
    assert mm.population.statistic(stats.t(3), "kurtosis") == np.inf
    assert np.isnan(mm.population.statistic(stats.t(3), "skewness"))
    assert mm.population.statistic(stats.t(5), "kurtosis") == pytest.approx(9)
    assert mm.population.statistic(stats.gamma(4), "skewness") == pytest.approx(1)


def test_l_moment_ratios():
    assert mm.population.statistic(stats.logistic(), "tau4") == pytest.approx(1 / 6)
    assert mm.population.statistic(stats.t(2), "tau4") == pytest.approx(3 / 8)


def test_newer_classes_and_extreme_parameters():
    expected = mm.population.mad_moment(stats.norm())[2:]
    for dist in (stats.Normal(mu=3, sigma=2), stats.norm(1e15, 1e-9), 2 * stats.Normal() + 1):
        assert_allclose(mm.population.mad_moment(dist)[2:], expected, atol=1e-10)


@pytest.mark.parametrize("dist", [stats.gamma(0.3), stats.beta(0.5, 2), stats.gumbel_l()])
def test_a_fine_grid_of_quantiles_has_the_same_moments(dist):
    grid = dist.ppf((np.arange(60_000) + 0.5) / 60_000)
    for name in ("mad_moment", "medad_moment"):
        found = getattr(mm.population, name)(dist, range(1, 7))
        assert_allclose(found, getattr(mm, name)(grid, range(1, 7)), rtol=2e-3, atol=2e-4)


@pytest.mark.parametrize("dist", [stats.invgauss(0.145), stats.norminvgauss(1.25, 0.5)])
def test_faulty_far_quantiles_in_scipy_do_no_harm(dist):
    delta3 = mm.population.mad_moment(dist, 3, standardize=False)
    assert delta3 == pytest.approx(dist.mean() - dist.median())


@pytest.mark.parametrize(
    "dist", [stats.poisson(-3), stats.vonmises(4), stats.t, stats.norm(0, -1), "norm"]
)
def test_what_is_no_continuous_distribution_is_refused(dist):
    with pytest.raises(mm.InputError):
        mm.population.mad_moment(dist)

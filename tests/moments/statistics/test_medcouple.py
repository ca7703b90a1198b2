"""The medcouple, against statsmodels and closed forms."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.stattools import medcouple

import madmoments as mm
from madmoments import statistic

DRAWS = {
    "skewed": lambda rng, size: rng.lognormal(size=size),
    "heavy": lambda rng, size: rng.standard_t(0.2, size),
    "tied": lambda rng, size: rng.poisson(2, size) * 1.0,
    "mostly tied": lambda rng, size: rng.choice([-1.0, 0, 0, 0, 0, 3], size),
    "two values": lambda rng, size: rng.choice([0.0, 1], size),
}


def by_definition(values):
    z = np.sort(values) - np.median(values)
    a, b, k = z[z > 0, None], -z[z < 0], np.sum(z == 0)
    tied = np.sign(np.subtract.outer(range(k), range(k))).ravel()
    return np.median([*((a - b) / (a + b)).ravel(), *tied, *[1] * k * a.size, *[-1] * k * b.size])


@pytest.mark.parametrize("draw", DRAWS)
@pytest.mark.parametrize("n", [3, 4, 5, 10, 25, 100])
def test_samples_agree_with_the_definition(draw, n):
    data = DRAWS[draw](np.random.default_rng(n), (60, n))
    expected = [by_definition(row) for row in data]
    np.testing.assert_allclose(statistic(data, "medcouple", axis=1), expected, atol=1e-12)


@pytest.mark.parametrize("draw", DRAWS)
def test_samples_agree_with_statsmodels(draw):
    data = DRAWS[draw](np.random.default_rng(0), (51, 20))
    np.testing.assert_allclose(statistic(data, "medcouple"), medcouple(data), atol=1e-12)


def test_scale_and_infinite_values_do_not_matter():
    data = np.sort(np.random.default_rng(0).gamma(2, size=41))
    values = [statistic(data * unit, "medcouple") for unit in (1, 1e-300, -1e300)]
    assert values == pytest.approx([values[0], values[0], -values[0]], abs=1e-14)
    far, infinite = ([-x, *data, x, x] for x in (1e200, np.inf))
    assert statistic(infinite, "medcouple") == pytest.approx(by_definition(far))


def test_population_values_and_a_sample_too_large_for_all_its_pairs():
    # For the exponential, P(a ≤ rb) = 1 − (1 − 2^(1 − r))/(r − 1), which is ½ at r = 2.
    assert mm.population.statistic(stats.expon(), "medcouple") == pytest.approx(1 / 3, abs=1e-10)
    assert mm.population.statistic(stats.weibull_max(1), "medcouple") == pytest.approx(-1 / 3)
    assert mm.population.statistic(stats.t(0.5), "medcouple") == 0
    grid = (np.arange(200_000) + 0.5) / 200_000
    for dist in (stats.expon(), stats.powerlaw(3), stats.pareto(0.5)):
        value = mm.population.statistic(dist, "medcouple")
        assert statistic(dist.ppf(grid), "medcouple") == pytest.approx(value, abs=1e-5)

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import madmoments as mm
from madmoments.moments.statistics.table import STATISTIC_TABLE

TABLED = ["delta2", "delta3", "delta4", "gamma3", "gamma4", "phi2", "phi3", "phi4", "psi3", "psi4"]
VARIANCES = {
    "norm": [0.3634, 0.5708, 0.2351, 0.8966, 0.0636, 0.6189, 3.3465, 3.2180, 7.356, 6.058],
    "expon": [0.6137, 0.6137, 0.4567, 0.8158, 0.0697, 0.4944, 2.6667, 4.3090, 13.006, 19.066],
    "cauchy": [2.4674, 9.8696, 33.135, 9.870, 19.098],
}
EVERY = ["median", "l2", "tau3", "tau4"]
EVERY += [f"{stem}{r}" for stem in ("delta", "phi") for r in range(2, 7)]
EVERY += [f"{stem}{r}" for stem in ("gamma", "psi") for r in range(3, 7)]


@pytest.mark.parametrize("name", VARIANCES)
def test_asymptotic_variances(name):
    expected = VARIANCES[name]
    dist = getattr(stats, name)()
    found = [mm.population.asymptotic_variance(dist, each) for each in TABLED[-len(expected) :]]
    assert_allclose(found, expected, rtol=1e-3)


def test_variances_that_do_not_exist():
    assert mm.population.asymptotic_variance(stats.t(2), "gamma3") == np.inf
    assert not np.isfinite(mm.population.asymptotic_variance(stats.cauchy(), "delta2"))


def contaminated(dist, name, z, mass):
    """The statistic of (1 − mass)·F + mass·δ_z, straight from its quantile function."""
    entry = STATISTIC_TABLE[name]
    system, order, is_ratio = entry.system.lower().replace("-", ""), entry.order, entry.is_ratio
    start = (1 - mass) * dist.cdf(z)

    def quantile(u):
        inner = dist.ppf(np.where(u < start, u, np.maximum(u - mass, 0)) / (1 - mass))
        return np.where((start <= u) & (u <= start + mass), z, inner)

    def integral(function, low, high):
        knots = np.unique(np.clip([low, 0.5, start, start + mass, high], low, high))
        nodes, weights = special.roots_sh_legendre(60)
        smooth, slope = stats.beta(5, 5).cdf(nodes), stats.beta(5, 5).pdf(nodes)  # tames the ends
        u = np.minimum(knots[:-1, None] + np.diff(knots)[:, None] * smooth, 1 - 1e-15)
        return np.diff(knots) @ (function(u) @ (weights * slope))

    median = quantile(0.5)

    def slice_value(low, high):
        if system == "mad":
            return integral(lambda u: np.abs(quantile(u) - median), low, high)

        def mass_within(y):
            ends = median + np.array([-y, y])
            levels = np.clip((1 - mass) * dist.cdf(ends) + mass * (ends >= z), low, high)
            return levels[1] - levels[0] - (high - low) / 2

        return optimize.brentq(mass_within, 0, 50, xtol=1e-15)

    def moment(r):
        if system == "lmoment":
            return integral(lambda u: quantile(u) * special.eval_sh_legendre(r - 1, u), 0, 1)
        terms = [
            (-1) ** (a + 1) * slice_value(a / (r - 1), (a + 1) / (r - 1)) for a in range(r - 1)
        ]
        return median if r == 1 else abs(terms[0]) if r == 2 else sum(terms)

    return moment(order) / (moment(2) if is_ratio else 1)


@pytest.mark.parametrize("name", EVERY)
def test_influence_is_the_derivative_under_contamination_and_has_mean_zero(name):
    dist = stats.gumbel_r(1, 2)
    influence, points = mm.population.influence(dist, name), dist.ppf([0.02, 0.33, 0.54, 0.97])
    change = [contaminated(dist, name, z, 1e-6) - contaminated(dist, name, z, 0) for z in points]
    assert_allclose(influence(points), np.array(change) / 1e-6, rtol=1e-3, atol=1e-3)
    values = influence(dist.ppf((np.arange(120_000) + 0.5) / 120_000))
    assert abs(values.mean()) < 1e-4 * values.std()

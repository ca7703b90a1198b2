"""Trimmed L-moments, against Lmo, their definition and closed forms."""

from fractions import Fraction
from math import comb

import numpy as np
import pytest
from scipy import integrate, special, stats

import madmoments as mm
from madmoments import statistic
from madmoments.moments.intervals.standard_errors import statistic_intervals
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.table import STATISTIC_TABLE

with np.printoptions():  # under pytest, importing Lmo changes them for every doctest
    import lmo


@pytest.mark.parametrize("trim", [1, 2, 5])
@pytest.mark.parametrize("n", [16, 17, 200])
def test_samples_agree_with_lmo(n, trim):
    data = np.random.default_rng(n).standard_cauchy((4, n))
    theirs = lmo.l_moment(data, np.arange(1, 7), trim=trim, axis=1)
    ours = [statistic(data, f"l{r}_t{trim}", axis=1) for r in range(1, 7)]
    np.testing.assert_allclose(ours, theirs, rtol=1e-8, atol=1e-10)
    ratio = statistic(data, f"tau4_t{trim}", axis=1)
    np.testing.assert_allclose(ratio, theirs[3] / theirs[1], rtol=1e-8)


@pytest.mark.parametrize(("n", "r", "t"), [(3, 1, 1), (6, 4, 1), (60, 40, 3), (300, 30, 100)])
def test_high_orders_and_trims_agree_with_the_definition_in_exact_arithmetic(n, r, t):
    data = np.sort(np.random.default_rng(n).integers(0, 1000, n)).tolist()
    total = sum(
        (-1) ** k * comb(r - 1, k) * comb(i, r + t - 1 - k) * comb(n - 1 - i, t + k) * x
        for i, x in enumerate(data)
        for k in range(r)
    )
    exact = float(Fraction(total, r * comb(n, r + 2 * t)))
    assert statistic(data, f"l{r}_t{t}") == pytest.approx(exact, rel=1e-9)


def test_trimmed_values_do_no_harm_even_if_infinite():
    clean = np.sort(np.random.default_rng(0).normal(size=(1, 60)))
    spoilt = clean.copy()
    spoilt[0, :2], spoilt[0, -2:] = -np.inf, np.inf
    wanted = [STATISTIC_TABLE[name] for name in ("l1_t2", "l2_t2", "tau4_t2")]
    found = [
        np.array(statistic_intervals(SortedBatch(rows), wanted, 0.95)) for rows in (clean, spoilt)
    ]
    assert np.isfinite(found).all()
    np.testing.assert_array_equal(*found)


@pytest.mark.parametrize("name", ["l2", "l1_t1", "l3_t2"])
def test_the_standard_error_is_the_jackknife_one(name):
    data = np.sort(np.random.default_rng(1).gamma(2, size=40))
    left_out = [statistic(np.delete(data, i), name) for i in range(40)]
    (found,) = statistic_intervals(SortedBatch(data[None]), [STATISTIC_TABLE[name]], 0.95)
    assert found.se[0] == pytest.approx(np.sqrt(39 * np.var(left_out)))


def test_cauchy_population_values():
    names = ("l2_t1", "tau4_t1", "l2_t2", "tau4_t2", "l1_t1", "tau3_t1")
    values = [mm.population.statistic(stats.cauchy(), name) for name in names]
    assert values == pytest.approx([0.697827, 0.342808, 0.361750, 0.176661, 0, 0], abs=5e-7)


@pytest.mark.parametrize(("b", "t"), [(0.51, 1), (0.35, 2), (0.8, 1), (3, 4)])
def test_pareto_population_values_up_to_the_edge_of_existence(b, t):
    def order_statistic(j, m):
        return np.prod([i / (i - 1 / b) for i in range(m - j + 1, m + 1)])

    for r in (1, 2, 3):
        terms = [
            (-1) ** k * comb(r - 1, k) * order_statistic(r + t - k, r + 2 * t) for k in range(r)
        ]
        value = mm.population.statistic(stats.pareto(b), f"l{r}_t{t}")
        assert value == pytest.approx(sum(terms) / r, rel=1e-9)


def test_t_with_half_a_degree_of_freedom_needs_a_trim_of_two():
    dist = stats.t(0.5)
    assert mm.population.statistic(dist, "l2_t1") == np.inf
    assert np.isnan(mm.population.statistic(dist, "tau4_t1"))
    # λ2 = 10 ∫ F³(1 − F)³ dx, with x = e^v
    half, _ = integrate.quad(lambda v: (dist.cdf(x := np.exp(v)) * dist.sf(x)) ** 3 * x, -40, 80)
    assert mm.population.statistic(dist, "l2_t2") == pytest.approx(20 * half, rel=1e-8)


def test_the_variance_ends_before_the_value_does():
    assert mm.population.asymptotic_variance(stats.t(0.6), "l2_t1") == np.inf
    assert np.isfinite(mm.population.asymptotic_variance(stats.t(0.7), "l2_t1"))
    # L(z) = ∫ 6F(1 − F) = 6F for the logistic, so the variance is 36/12.
    assert mm.population.asymptotic_variance(stats.logistic(), "l1_t1") == pytest.approx(3)
    ends = mm.population.influence(stats.logistic(), "l1_t1")([-np.inf, np.inf])
    assert ends == pytest.approx([-3, 3])
    assert mm.population.influence(stats.cauchy(), "l1_t1")(np.inf) == np.inf


@pytest.mark.parametrize("name", ["tau2_t1", "l0_t1", "l2_t0", "l2_t101", "l2_t01"])
def test_names_out_of_range_are_refused(name):
    assert name not in STATISTIC_TABLE
    with pytest.raises(mm.InputError, match="there is no"):
        statistic([1, 2, 3], name)


def test_a_sample_too_small_for_the_trim_says_so():
    with pytest.warns(mm.MomentWarning, match="tau3_t2 needs at least 7 values, not 6"):
        assert np.isnan(statistic(range(6), "tau3_t2"))


def test_a_sample_longer_than_a_block_of_weights():
    data = np.random.default_rng(0).gamma(2, size=150_000)
    assert statistic(data, "l3_t2") == pytest.approx(lmo.l_moment(data, 3, trim=2))


@pytest.mark.parametrize("c", [0.52, 0.6, 1])
def test_log_logistic_trimmed_means(c):
    expected = 6 * special.beta(2 + 1 / c, 2 - 1 / c)
    assert mm.population.statistic(stats.fisk(c), "l1_t1") == pytest.approx(expected, rel=1e-7)

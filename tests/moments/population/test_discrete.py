"""Population values of discrete distributions and of resampled data."""

import numpy as np
import pytest
from scipy import special, stats

import madmoments as mm
from madmoments.distributions.discrete import empirical
from madmoments.errors import InputError, MomentWarning
from madmoments.moments.population.values import does_not_settle, standardise, value_on_data_scale
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import evaluate_statistics
from madmoments.moments.statistics.table import find_statistic

DARWIN = [-67, -48, 6, 8, 14, 16, 23, 24, 28, 29, 41, 49, 56, 60, 75]
NAMES = [
    "median",
    "phi2",
    "phi3",
    "psi4",
    "phi5",
    "phi6",
    "delta2",
    "gamma3",
    "gamma4",
    "delta5",
    "l2",
    "tau3",
    "tau4",
    "l1_t1",
    "tau3_t1",
    "tau4_t2",
    "bowley",
    "octile",
    "moors",
    "medcouple",
    "mean",
    "sd",
    "skewness",
    "kurtosis",
]


def truths(dist, names):
    distribution = standardise(dist)
    return [value_on_data_scale(distribution, find_statistic(name)) for name in names]


@pytest.mark.parametrize(
    ("dist", "expected"),
    [
        (stats.poisson(3.2), [3, 1.383734, 0.144536, 0.988894, 0.097766]),
        (empirical(DARWIN), [24, 25.733333, -0.119171, 19.271111, -0.170603]),
    ],
)
def test_known_values(dist, expected):
    names = ["median", "delta2", "gamma3", "l2", "tau3"]
    assert truths(dist, names) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    "data",
    [
        DARWIN,
        [1, 2, 4, 8, 16, 32, 64, 128],
        [0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 7],  # the interquartile range is 0
        [-3, 1, 1, 2, 2, 2, 3, 3, 4, 9, 9],
        [0, 1],
        [5],
    ],
)
def test_the_truth_is_the_statistic_of_a_huge_sample_in_exact_proportions(data):
    sample = np.repeat(np.array(data, dtype=float), 24_000)
    statistics = [find_statistic(name) for name in NAMES]
    estimates = evaluate_statistics(SortedBatch(sample[None]), statistics)[:, 0]
    distribution = standardise(empirical(data))
    for statistic, estimate in zip(statistics, estimates, strict=True):
        # Type-7 quantiles do not take the midpoint where a quantile is not unique.
        is_type_7 = statistic.name in ("bowley", "octile", "moors")
        if not (is_type_7 and does_not_settle(distribution, statistic)):
            truth = value_on_data_scale(distribution, statistic)
            assert truth == pytest.approx(estimate, rel=1e-4, abs=1e-4, nan_ok=True), statistic.name


@pytest.mark.parametrize(
    "dist",
    [
        stats.poisson(1e6),
        stats.geom(1e-3),
        stats.skellam(3, 8, loc=0.5),
        stats.bernoulli(1e-9),
        stats.zipf(5.1),
        stats.yulesimon(4.5),
        stats.betanbinom(5, 6, 3),
        stats.rv_discrete(values=([0.5, 2, 7], [0.2, 0.7, 0.1]))(loc=3),
    ],
)
def test_classical_moments_match_scipy(dist):
    mean, variance, skewness, excess = dist.stats("mvsk")
    expected = [mean, variance**0.5, skewness, excess + 3]
    names = ["mean", "sd", "skewness", "kurtosis"]
    assert truths(dist, names) == pytest.approx(expected, rel=1e-8, abs=1e-8)


@pytest.mark.parametrize("data", [[-3, 1, 1, 2, 2, 2, 3, 3, 4, 9, 9], [0, 0, 0, 0, 0, 1, 7]])
def test_literal_slices_have_their_own_limit(data):
    sample = np.repeat(np.array(data, dtype=float), 1200)
    names = ["delta3", "gamma4", "delta5", "phi3", "phi4", "phi5"]
    statistics = [find_statistic(name).with_literal_slices() for name in names]
    estimates = evaluate_statistics(SortedBatch(sample[None]), statistics)[:, 0]
    distribution = standardise(empirical(data))
    values = [value_on_data_scale(distribution, statistic) for statistic in statistics]
    assert values == pytest.approx(estimates, nan_ok=True)


def test_a_heavy_tail_is_never_truncated():
    assert truths(stats.zipf(2.05), ["mean"]) == pytest.approx(
        [special.zeta(1.05) / special.zeta(2.05)], rel=1e-9
    )
    missing = truths(stats.zipf(2), ["mean", "delta2", "l2", "sd", "gamma3", "skewness"])
    np.testing.assert_equal(missing, [np.inf] * 4 + [np.nan] * 2)
    assert truths(stats.yulesimon(2), ["mean", "sd"]) == pytest.approx([2, np.inf])


def test_a_trimmed_moment_exists_without_a_mean():
    # Here P(X > k) = 1/(k + 1), and the median of three draws has the mean Σ (3S² − 2S³).
    expected = 3 * special.zeta(2) - 2 * special.zeta(3)
    assert truths(stats.yulesimon(1), ["l1_t1"]) == pytest.approx([expected], rel=1e-10)


def test_both_generations_of_scipy_agree():
    newer = truths(stats.Binomial(n=12, p=0.3), NAMES)
    assert newer == pytest.approx(truths(stats.binom(12, 0.3), NAMES))


def test_only_statistics_that_need_the_ambiguous_median_do_not_settle():
    distribution = standardise(stats.binom(5, 0.5))
    names = ["median", "delta2", "delta3", "gamma4", "phi3", "bowley", "mean", "l1_t1", "tau3"]
    unsettled = [name for name in names if does_not_settle(distribution, find_statistic(name))]
    assert unsettled == ["median", "delta3", "phi3", "bowley"]


def test_a_quantile_that_is_not_unique_gives_the_midpoint_and_a_warning():
    with pytest.warns(MomentWarning, match="median does not settle"):
        assert mm.population.statistic(stats.randint(1, 7), "median") == 3.5
    with pytest.warns(MomentWarning, match="of phi3 does not settle"):
        value = mm.population.medad_moment(empirical([0, 1, 1, 5]), [1, 3], standardize=False)
    assert value.tolist() == [1, 1.5]


@pytest.mark.parametrize(
    ("dist", "message"),
    [
        (stats.zipf(1.1), "too many to sum"),
        (stats.poisson(-1), "outside their range"),
        (stats.poisson([1, 2]), "array parameters"),
        (stats.poisson, "give poisson its parameters"),
    ],
)
def test_what_cannot_be_exact_is_refused(dist, message):
    with pytest.raises(InputError, match=message):
        mm.population.statistic(dist, "median")


@pytest.mark.parametrize("function", [mm.population.influence, mm.population.asymptotic_variance])
def test_influence_needs_a_density(function):
    with pytest.raises(InputError, match="need a density"):
        function(stats.poisson(3), "delta2")


def test_resampling_draws_each_value_equally_often():
    draws = empirical([7, 1, 1, 3]).rvs(size=40_000, random_state=1)
    values, counts = np.unique(draws, return_counts=True)
    assert values.tolist() == [1, 3, 7]
    assert counts / 40_000 == pytest.approx([0.5, 0.25, 0.25], abs=0.01)

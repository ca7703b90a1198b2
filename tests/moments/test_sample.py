import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from statsmodels.stats.stattools import robust_skewness

import madmoments as mm
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import evaluate_statistics
from madmoments.moments.statistics.table import STATISTIC_TABLE

both = pytest.mark.parametrize("moment", [mm.mad_moment, mm.medad_moment])
ORDERS = np.arange(1, 9)


def samples():
    random = np.random.default_rng(0)
    for n in [*range(8, 32), 100, 101]:
        yield random.standard_cauchy(n)
        yield random.integers(0, 6, n).astype(float)


def by_definition(moment, x, order):
    """Repeat each value b times, and cut into b blocks."""
    average, median, b = np.mean if moment is mm.mad_moment else np.median, np.median(x), order - 1
    if order <= 2:
        return median if order == 1 else average(np.abs(x - median))
    blocks = np.abs(np.repeat(np.sort(x), b) - median).reshape(b, -1)
    total = sum((-1) ** (a + 1) * average(block) for a, block in enumerate(blocks))
    return total / b if moment is mm.mad_moment else total


@pytest.mark.parametrize(
    ("x", "deltas", "phis"),
    [
        ([1, 2, 4, 8, 16, 32, 64], [8, 15, 71 / 7, -89 / 7, 54 / 7], [8, 7, 18, -26, 45]),
        ([1, 2, 2, 2, 3, 4], [2, 2 / 3, 1 / 3, -2 / 3, 1 / 6], [2, 1 / 2, 1, -2, 1]),
        (None, [24, 386 / 15, -46 / 15, -70 / 3, -43 / 10], [24, 17, 9, -46, -33]),
    ],
)
def test_worked_examples(x, deltas, phis, maize):
    assert_allclose(mm.mad_moment(x or maize, range(1, 6), standardize=False), deltas)
    assert_allclose(mm.medad_moment(x or maize, range(1, 6), standardize=False), phis)


def test_worked_examples_with_literal_slices(maize):
    for x, expected in ([1, 2, 4, 8, 16, 32, 64], [19, -42]), (maize, [12, -46]):
        assert_allclose(mm.medad_moment(x, [3, 4], standardize=False, slices="literal"), expected)


@both
def test_balanced_slices_follow_their_definition(moment):
    for x in samples():
        expected = [by_definition(moment, x, order) for order in ORDERS]
        assert_allclose(moment(x, ORDERS, standardize=False), expected, atol=1e-12)


@both
def test_literal_slices_follow_their_definition(moment):
    for n in range(12, 30):
        x = np.random.default_rng(n).normal(size=n)
        for b in (2, 3, 4):
            which = np.searchsorted(np.quantile(x, np.arange(1, b) / b) + 1e-12, x)
            parts = [np.abs(x - np.median(x))[which == a] for a in range(b)]
            terms = [p.sum() / n if moment is mm.mad_moment else np.median(p) for p in parts]
            found = moment(x, b + 1, standardize=False, slices="literal")
            assert found == pytest.approx(np.dot(terms, (-1) ** np.arange(1, b + 1)))


def test_identities_with_other_libraries():
    x = np.random.default_rng(1).lognormal(size=(38, 50))
    assert_allclose(mm.mad_moment(x, 3, standardize=False), x.mean(0) - np.median(x, 0))
    assert_allclose(mm.mad_moment(x, 3), robust_skewness(x)[2])
    assert_allclose(mm.medad_moment(x, 2), stats.median_abs_deviation(x))
    low, middle, high = np.quantile(x, [0.25, 0.5, 0.75], axis=0, method="averaged_inverted_cdf")
    assert_allclose(mm.medad_moment(x, 3, standardize=False), low + high - 2 * middle)


def test_comparison_statistics_equal_scipys():
    x = np.random.default_rng(2).lognormal(size=(20, 41))
    names = ["l1", "l2", "tau3", "tau4", "tau5", "sd", "skewness", "kurtosis"]
    expected = [*stats.lmoment(x, range(1, 6), axis=1), x.std(axis=1, ddof=1)]
    expected += [stats.skew(x, axis=1), stats.kurtosis(x, axis=1, fisher=False)]
    assert_allclose(
        evaluate_statistics(SortedBatch.of(x), [STATISTIC_TABLE[name] for name in names]),
        expected,
        atol=1e-10,
    )


@both
def test_location_scale_and_reflection_equivariance(moment):
    for x in samples():
        plain = moment(x, ORDERS, standardize=False)
        moved = moment(2.5 * x + 7, ORDERS, standardize=False)
        assert_allclose(moved, 2.5 * plain + 7 * (ORDERS == 1), atol=1e-10)
        assert_allclose(moment(-x, ORDERS, standardize=False), (-1) ** ORDERS * plain, atol=1e-12)


def test_mad_ratios_are_at_most_one():
    for x in [*samples(), np.r_[np.zeros(20), 1e9]]:
        deltas = mm.mad_moment(x, ORDERS, standardize=False)  # the ratios themselves are clipped
        assert np.abs(deltas[2:]).max() <= deltas[1] * (1 + 1e-14)


def test_infinite_values_leave_medad_moments_finite():
    x = np.arange(20.0) ** 2
    assert_array_equal(mm.medad_moment([-np.inf, *x, np.inf]), mm.medad_moment([-1e9, *x, 1e9]))


@both
@pytest.mark.parametrize(
    ("x", "reason"), [([], "empty"), ([5] * 9, "constant"), ([1, 2], "at least 3 values")]
)
def test_degenerate_samples_warn_and_give_nan_ratios(moment, x, reason):
    with pytest.warns(mm.MomentWarning, match=reason):
        assert np.isnan(moment(x)[2:]).all()


@pytest.mark.parametrize(
    "arguments",
    [{"order": 0}, {"order": 2.5}, {"slices": "even"}, {"nan_policy": "x"}, {"sample": ["1", "2"]}],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(mm.InputError):
        mm.mad_moment(**({"sample": [1, 2, 3, 4]} | arguments))

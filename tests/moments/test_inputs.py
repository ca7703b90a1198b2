import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import madmoments as mm

both = pytest.mark.parametrize("moment", [mm.mad_moment, mm.medad_moment])


@both
@pytest.mark.parametrize("axis", [0, 1, -1, (0, 2), None])
def test_shapes_are_those_of_scipys_lmoment(moment, axis):
    x = np.random.default_rng(3).normal(size=(6, 7, 8))
    for order in (None, 3, [2, 3]):
        assert moment(x, order, axis=axis).shape == stats.lmoment(x, order, axis=axis).shape
    # Spelt out, because under keepdims scipy moves its default orders off the first axis.
    kept = stats.lmoment(x, [1, 2, 3, 4], axis=axis, keepdims=True)
    assert moment(x, axis=axis, keepdims=True).shape == kept.shape
    assert_allclose(moment(x, axis=(0, 2))[:, 4], moment(x[:, 4].ravel()))


@both
def test_containers_give_the_same_values_and_stay_unchanged(moment):
    values = [120, -128, 3, 127, -100, 50, 7, 90]
    expected = moment(np.array(values, dtype=float))
    for x in (
        np.array(values, dtype=np.int8),
        np.array(values, dtype=np.float32),
        np.array(values, dtype=float),
        pd.Series(values, dtype="Int8"),
        np.ma.array([*values, 1], mask=[0] * 8 + [1]),
    ):
        before = x.copy()
        assert_array_equal(moment(x), expected)
        assert_array_equal(x, before)
    gappy = pd.DataFrame({"a": pd.array([*values, None], dtype="Int64")})
    assert_array_equal(moment(gappy, nan_policy="omit")[:, 0], expected)


@both
def test_nan_policy(moment):
    x = np.array([[1, 2, 4, 8, 16, np.nan], [1, 2, 4, 8, 16, 32]])
    assert_array_equal(np.isnan(moment(x, 3, axis=1)), [True, False])
    assert_array_equal(moment(x, axis=1, nan_policy="omit")[:, 0], moment(x[0, :5]))
    with pytest.raises(ValueError, match="NaN"):
        moment(x, axis=1, nan_policy="raise")


@both
@pytest.mark.parametrize("offset", [2.0**52, 2**62])
def test_a_large_offset_costs_no_accuracy(moment, offset):
    x = np.array([1, 2, 4, 9, 16, 33, 64, 70])
    assert_allclose(moment(x + offset)[1:], moment(x)[1:], rtol=1e-14)


@both
def test_sorted_changes_nothing_even_if_it_is_untrue(moment):
    x = np.random.default_rng(0).normal(size=(30, 4))
    for given in (np.sort(x, axis=0), x):
        assert_array_equal(moment(given, sorted=True), moment(x))


def test_a_named_statistic_takes_axes_and_a_nan_policy():
    x = np.array([[1, 2, 4, 8, 16, np.nan], [1, 2, 4, 8, 16, 32]])
    assert_allclose(mm.statistic(x, "mean", axis=1), [np.nan, 10.5])
    assert_allclose(mm.statistic(x.T, "mean", nan_policy="omit", keepdims=True), [[6.2, 10.5]])

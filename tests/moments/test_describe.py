import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

import madmoments as mm


def normal(n):
    return np.random.default_rng(0).normal(size=n)


def test_standard_errors_approach_the_asymptotic_ones():
    n = 200_000
    table = mm.describe(np.random.default_rng(0).exponential(size=n)).dropna()
    expected = [mm.population.asymptotic_variance(stats.expon(), name) for name in table.index]
    assert len(table) == 11
    assert_allclose(table["se"], np.sqrt(np.array(expected) / n), rtol=0.05)
    assert (table["note"] == "").all()


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_units_change_nothing(unit):
    plain, scaled = (mm.describe(normal(200) * k)[["estimate", "se"]] for k in (1, unit))
    assert_allclose(scaled.loc["phi2"] / unit, plain.loc["phi2"])
    assert_allclose(scaled.loc[["psi4", "gamma3", "tau4"]], plain.loc[["psi4", "gamma3", "tau4"]])


def test_doubtful_intervals_say_why():
    heavy = mm.describe(np.random.default_rng(0).standard_t(1.5, 2000))["note"]
    assert "heavy" in heavy["gamma3"]
    assert "heavy" in heavy["tau4"]
    assert heavy["psi3"] == ""
    assert "ties" in mm.describe(normal(1000).round())["note"]["median"]
    assert "too few" in mm.describe(normal(12))["note"]["psi3"]
    assert "constant" in mm.describe([3] * 60)["note"]["psi3"]
    assert "empty" in mm.describe([])["note"]["median"]


def test_ties_are_noted_only_for_a_statistic_that_they_move():
    # Low flows are recorded coarsely, but near the median the step of 1 is far below the error.
    flows = (1000 * np.exp(normal(1600))).round()
    flows = np.where(flows < 600, flows.round(-2), flows)
    table = mm.describe(flows)
    assert table["se"]["median"] > 25
    assert table["note"]["median"] == ""
    assert "ties" in table["note"]["psi3"]  # it uses the lower quartile


@pytest.mark.parametrize(("step_over_se", "is_noted"), [(0.5, False), (2, True)])
def test_ties_are_noted_once_the_step_passes_the_standard_error(step_over_se, is_noted):
    step = step_over_se * np.sqrt(np.pi / 2 / 400)
    samples = (np.random.default_rng(0).normal(size=(50, 400)) / step).round()
    notes = mm.describe(pd.DataFrame(samples.T), statistics="median")["note"]
    assert (notes.str.contains("ties") == is_noted).all()


def test_a_dataframe_is_described_by_numeric_column():
    frame = pd.DataFrame({"a": normal(80), "word": "x", "b": [np.nan, *normal(79)]})
    table = mm.describe(frame)
    assert table.index.levels[0].tolist() == ["a", "b"]
    pd.testing.assert_frame_equal(table.loc["b"], mm.describe(normal(79)))
    nested = mm.describe(pd.concat({"top": frame}, axis=1), statistics="psi3")
    assert nested.index.tolist() == [(("top", "a"), "psi3"), (("top", "b"), "psi3")]


def test_a_polars_dataframe_is_described_as_a_pandas_one_is():
    columns = {"a": [None, *normal(79)], "word": ["x"] * 80, "count": list(range(80))}
    pd.testing.assert_frame_equal(*(mm.describe(kind.DataFrame(columns)) for kind in (pl, pd)))
    with pytest.raises(mm.InputError, match="no numeric column"):
        mm.describe(pl.DataFrame({"word": ["x"]}))


def test_rows_can_be_chosen():
    data = np.random.default_rng(0).standard_cauchy(400)
    table = mm.describe(data, statistics=["medcouple", "tau4_t2", "psi5", "tau4_t2", "l2"])
    assert table.index.tolist() == ["medcouple", "tau4_t2", "psi5", "l2"]
    assert table["se"].isna().tolist() == [True, False, False, False]
    assert [note[:7] for note in table["note"]] == ["no inte", "", "too few", "tails t"]
    assert mm.describe(data, statistics="bowley").index.tolist() == ["bowley"]
    for wrong in ([], 3, ["psi2"]):
        with pytest.raises(mm.InputError):
            mm.describe(data, statistics=wrong)


def test_a_time_series_is_noted_until_it_is_declared_and_sorted_data_are_none():
    walk = lfilter([1], [1, -0.5], normal(1000))
    assert "serial=True" in mm.describe(walk)["note"]["median"]
    assert (mm.describe(walk, serial=True).dropna()["note"] == "").all()
    for ordered in (np.sort(walk), np.sort(walk)[::-1]):
        assert (mm.describe(ordered).dropna()["note"] == "").all()
        assert "sorted" in mm.describe(ordered, serial=True)["note"]["median"]
    gappy = np.insert(walk, [3, 500], np.nan)
    pd.testing.assert_frame_equal(mm.describe(gappy, serial=True), mm.describe(walk, serial=True))


@pytest.mark.parametrize("serial", [False, True])
@pytest.mark.parametrize("data", [[], [1], [1, 2], [2, 1, 3], [3] * 60, [-np.inf, np.inf] * 30])
def test_degenerate_samples_get_a_note_on_every_interval(data, serial):
    assert mm.describe(data, serial=serial)["note"][:11].all()


def test_confidence_sets_the_width():
    row = mm.describe(normal(100_000), confidence=0.8).loc["psi3"]
    margin = (row["ci_high"] - row["estimate"]) / row["se"]
    assert margin == pytest.approx(stats.norm.ppf(0.9), rel=0.01)
    with pytest.raises(mm.InputError, match=r"0\.95"):
        mm.describe(normal(100), confidence=95)

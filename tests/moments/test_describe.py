import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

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


def test_a_dataframe_is_described_by_numeric_column():
    frame = pd.DataFrame({"a": normal(80), "word": "x", "b": [np.nan, *normal(79)]})
    table = mm.describe(frame)
    assert table.index.levels[0].tolist() == ["a", "b"]
    pd.testing.assert_frame_equal(table.loc["b"], mm.describe(normal(79)))


def test_confidence_sets_the_width():
    row = mm.describe(normal(100), confidence=0.8).loc["psi3"]
    assert row["ci_high"] - row["estimate"] == pytest.approx(stats.norm.ppf(0.9) * row["se"])
    with pytest.raises(mm.InputError, match=r"0\.95"):
        mm.describe(normal(100), confidence=95)

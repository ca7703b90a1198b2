"""What a user of scipy and pandas expects of `fit`'s arguments and of its result."""

import copy

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

import madmoments as mm
from madmoments.fitting import fitted_model


def test_all_params_give_scipy_the_fitted_distribution(losses):
    peaks = mm.fit(losses, "gpd", threshold=1)
    assert isinstance(peaks, mm.Fit)
    assert list(peaks.all_params) == ["c", "loc", "scale"]
    assert stats.genpareto(**peaks.all_params).support()[0] == 1
    gamma = mm.fit(losses, "gamma").all_params
    assert tuple(gamma.values()) == pytest.approx(stats.gamma.fit(losses, floc=0))
    batch = mm.fit(losses.reshape(100, 4), "t", df=3).all_params
    assert batch["df"].tolist() == [3, 3, 3, 3]


@pytest.mark.parametrize("held", [{}, {"df": np.inf}])
def test_a_t_with_infinite_df_is_the_normal(held):
    x = np.linspace(-1, 1, 50)
    result = mm.fit(x, "t", **held)
    assert result.all_params["df"] == np.inf
    fitted, normal = result.distribution, stats.norm(0, x.std())
    assert stats.kstest(fitted.rvs(500, random_state=1), normal.cdf).pvalue > 0.01
    assert fitted.pdf(x) == pytest.approx(normal.pdf(x), rel=1e-5)
    assert fitted.ppf(0.999) == pytest.approx(normal.ppf(0.999), rel=1e-5)


def test_p_value_agrees_with_scipys_bootstrap():
    x = np.random.default_rng(3).normal(size=40)
    peer = stats.goodness_of_fit(stats.norm, x, n_mc_samples=2000, rng=1)
    assert mm.fit(x, "norm").p_value == pytest.approx(peer.pvalue, abs=0.06)


def test_summary_has_a_row_for_each_sample_and_parameter(losses):
    frame = pd.DataFrame({2: losses, 1: 2 * losses, 0: 1.0})
    table = mm.fit(frame, "norm").summary(0.9)
    row = table.loc[(1, "loc")]
    exact = stats.ttest_1samp(2 * losses, 0).confidence_interval(0.9)
    assert row["estimate"] == pytest.approx(2 * losses.mean())
    assert [row["low"], row["high"]] == pytest.approx(exact, rel=0.01)
    assert "rejected" in row["note"]
    assert table.loc[(0, "scale"), "note"] == "the sample is constant"
    assert list(mm.fit(losses, "lognorm").summary().index) == ["s", "scale"]
    assert len(mm.fit(losses.reshape(100, 2, 2), "norm").summary()) == 8


def test_the_printed_form_checks_only_the_samples_that_it_lists(losses, monkeypatch):
    assert "note: the family is rejected" in repr(mm.fit(losses, "norm"))
    assert "note" not in repr(mm.fit(losses, "lognorm"))
    tested = []
    judge_family = fitted_model.judge_family

    def counting(family, batch, *others):
        tested.append(batch.size)
        return judge_family(family, batch, *others)

    monkeypatch.setattr(fitted_model, "judge_family", counting)
    printed = repr(mm.fit(np.tile(losses, (50, 1)).T, "norm"))
    assert printed.count("note: the family is rejected") == sum(tested) == 8


def test_goodness_of_fit_defaults_to_the_fitted_data(losses):
    result = mm.fit(np.r_[losses, np.nan], "norm", nan_policy="omit")
    expected = stats.norm(losses.mean(), losses.std()).logpdf(losses).sum()
    assert result.goodness_of_fit()["loglik"] == pytest.approx(expected)


def test_a_family_may_be_scipys_and_a_method_in_any_case(losses):
    result = mm.fit(losses, stats.lognorm, "MedAD")
    assert (result.family, result.method) == ("lognorm", "medad")
    assert result.params == mm.fit(losses, "lognorm", "medad").params
    assert list(mm.compare(losses, [stats.norm, stats.lognorm]).index) == ["lognorm", "norm"]


@pytest.mark.parametrize(
    ("arguments", "keywords", "advice"),
    [
        (([1, 2, 4], "norm"), {"weights": [1, 1, 2]}, "np.repeat"),
        (("norm", [1, 2, 4]), {}, "the sample comes first"),
        ((stats.norm, [1, 2, 4]), {}, "the sample comes first"),
        (([1, 2, 4], "MLE", "norm"), {}, "is a method"),
        (([1, 2, 4], stats.t(3)), {}, "df=3"),
        (([1, 2, 4], stats.poisson), {}, "discrete"),
        (([1, 2, 4], stats.rv_continuous(name="norm")), {}, "scipy's own"),
    ],
)
def test_a_mistaken_call_gets_advice(arguments, keywords, advice):
    with pytest.raises(mm.InputError, match=advice):
        mm.fit(*arguments, **keywords)


def test_zeros_in_a_positive_family_get_advice_that_works(losses):
    with_zeros = np.r_[0, 0, losses]
    assert "a threshold of 0" in mm.fit(with_zeros, "gamma").message
    assert mm.fit(with_zeros, "gamma", threshold=0).params == mm.fit(losses, "gamma").params
    assert "threshold" not in mm.fit(np.r_[-1, with_zeros], "gamma").message


def test_an_integer_name_is_never_taken_for_a_position():
    frame = pd.DataFrame({1: [0, 2], 2: [10, 12], 3: [20, 22]})
    result = mm.fit(frame, "norm")
    loc = result.params["loc"]
    assert loc[1] == loc[np.int64(1)] == copy.deepcopy(loc)[1] == loc.copy()[1] == 1
    assert loc[[3, 1]].tolist() == [21, 1]
    assert list(loc) == list(reversed(loc))[::-1] == pd.Series(loc).tolist() == [1, 11, 21]
    assert loc[loc > 5].tolist() == loc[1:].tolist() == [11, 21]
    assert str(loc) == str(np.array([1.0, 11, 21]))
    assert np.median(loc) == result.distribution.mean()[1] == 11
    with pytest.raises(KeyError, match="position"):
        loc[0]
    loc[1] = 5
    assert loc.tolist() == [5, 11, 21]
    assert mm.fit(pd.DataFrame(frame.to_numpy()), "norm").params["loc"][-1] == 21


def test_plot_shows_the_data_against_the_fit(losses):
    figure = mm.fit(losses, "lognorm").plot()
    assert isinstance(figure, Figure)
    assert figure.axes[1].lines[0].get_ydata() == pytest.approx(np.sort(losses))
    frame = pd.DataFrame({"north": losses, "south": 2 * losses, "empty": np.nan})
    figure = mm.fit(frame, "expon", threshold=1).plot()
    assert [axes.get_title() for axes in figure.axes[::3]] == ["north", "south", "empty"]
    assert figure.axes[4].lines[0].get_ydata() == pytest.approx(np.sort(2 * losses[losses > 0.5]))
    with pytest.raises(mm.InputError, match="up to"):
        mm.fit(losses.reshape(4, 100), "norm").plot()

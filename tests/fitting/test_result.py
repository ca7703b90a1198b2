import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import madmoments as mm


@pytest.fixture
def losses():
    return np.random.default_rng(0).lognormal(0, 1, 400)


def test_quantiles_are_the_distributions_with_the_levels_first(losses):
    result = mm.fit(losses.reshape(100, 4), "gev")
    assert_allclose(result.quantile([0.5, 0.99]), result.distribution.ppf([[0.5], [0.99]]))
    assert np.shape(result.quantile_interval([0.5, 0.99])) == (2, 2, 4)
    assert np.isscalar(mm.fit(losses, "gev").quantile(0.5))


def test_a_threshold_fits_the_values_above_it_and_answers_for_all(losses):
    above = losses[losses > 2]
    result = mm.fit(losses, "gpd", threshold=2)
    c, _, scale = stats.genpareto.fit(above, floc=2)
    assert result.params == pytest.approx({"c": c, "scale": scale}, rel=1e-3)
    assert result.n == len(above)
    assert result.distribution.sf(result.quantile(0.99)) * len(above) / 400 == pytest.approx(0.01)
    loglik = result.distribution.logpdf(above).sum()
    assert result.goodness_of_fit(losses)["loglik"] == pytest.approx(loglik)
    for ask in (result.quantile, result.quantile_interval):
        with pytest.raises(mm.InputError, match="not above the threshold"):
            ask(0.5)


def test_each_sample_has_its_own_count_above_a_threshold(losses):
    x = np.c_[losses, 2 * losses, losses / 100]
    result = mm.fit(x, "gpd", threshold=2)
    assert result.n.tolist() == (x > 2).sum(axis=0).tolist()
    assert result.quantile(0.99)[1] == pytest.approx(
        mm.fit(x[:, 1], "gpd", threshold=2).quantile(0.99)
    )
    assert "with 0 above the threshold" in result.message[2]


@pytest.mark.parametrize(
    ("family", "spelt", "plain"),
    [
        ("weibull", {"floc": 0}, {}),
        ("weibull", {"loc": 0}, {}),
        ("norm", {"floc": 1}, {"loc": 1}),
        ("t", {"fdf": 3}, {"df": 3}),
        ("t", {"f0": 3}, {"df": 3}),
        ("gamma", {"fix_a": 3, "floc": 0}, {"a": 3, "loc": 0}),
    ],
)
def test_scipys_ways_to_fix_a_parameter(losses, family, spelt, plain):
    assert mm.fit(losses, family, **spelt).params == mm.fit(losses, family, **plain).params


@pytest.mark.parametrize(
    ("family", "arguments", "hint"),
    [
        ("gev", {"threshold": 1}, "no lower end"),
        ("gpd", {"threshold": np.nan}, "finite number"),
        ("gpd", {"threshold": 1, "loc": 0}, "leave loc out"),
        ("weibull", {"floc": 0, "loc": 0}, "twice"),
        ("weibull", {"fscale": 1}, "cannot be fixed"),
    ],
)
def test_impossible_arguments_are_refused(losses, family, arguments, hint):
    with pytest.raises(mm.InputError, match=hint):
        mm.fit(losses, family, **arguments)


@pytest.mark.parametrize("level", [0, 1.0, 100, np.nan, "0.9", []])
def test_a_level_is_a_probability(maize, level):
    with pytest.raises(mm.InputError, match="between 0 and 1"):
        mm.fit(maize, "norm").quantile(level)


def test_a_dataframes_names_index_arrays_that_are_still_arrays(losses):
    frame = pd.DataFrame({"north": losses, "south": 2 * losses})
    result = pickle.loads(pickle.dumps(mm.fit(frame, "lognorm")))
    scale = result.params["scale"]
    assert result.columns == mm.fit(frame.T, "lognorm", axis=1).columns == ["north", "south"]
    assert scale["south"] == scale[1] == pytest.approx(2 * scale["north"])
    assert result.quantile(0.5)["south"] == pytest.approx(scale[1])
    assert type(scale[::-1]) is type(2 * scale) is np.ndarray
    assert "south, n=400: s=" in repr(result)
    with pytest.raises(KeyError):
        scale["east"]


def test_the_repr_is_short_and_gives_xi_its_sign(losses):
    result = mm.fit(losses, "gev", "lmoments")
    assert repr(result).endswith(f"ξ={-result.params['c']:.6g})")
    many = repr(mm.fit(np.c_[np.ones(4), losses.reshape(4, 100)], "norm"))
    assert "101 samples, 1 failed" in many
    assert "the sample is constant" in many
    assert len(many.splitlines()) < 12


def test_changing_the_data_later_changes_no_answer(losses):
    expected, result = mm.fit(losses.copy(), "gamma"), mm.fit(losses, "gamma")
    losses[:] = 1
    assert (result.se, result.note) == (expected.se, expected.note)


def test_compare_ranks_by_scipys_likelihoods(losses):
    table = mm.compare(losses, ["gamma", "weibull", "lognormal", "lognorm"])
    assert table.index[0] == "lognorm"
    assert len(table) == 3
    assert table["aic"].is_monotonic_increasing
    for name, row in table.iterrows():
        family = getattr(stats, name)
        aic = 4 + 2 * family.nnlf(family.fit(losses, floc=0), losses)
        assert row["aic"] == pytest.approx(aic, abs=1e-3)
        assert ("rejected" in row["note"]) == (name != "lognorm")


def test_the_p_value_is_that_of_scipys_bootstrap():
    x = np.random.default_rng(0).standard_t(8, 80)
    peer = stats.goodness_of_fit(stats.norm, x, statistic="ad", rng=0, n_mc_samples=4000)
    assert 0.05 < peer.pvalue < 0.95
    assert mm.compare(x, ["norm"])["p_value"].item() == pytest.approx(peer.pvalue, abs=0.05)


def test_compare_picks_families_that_suit_the_support_and_puts_failures_last(losses):
    assert set(mm.compare(losses[:60] ** 2).index) >= {"lognorm", "gamma", "fisk", "lomax"}
    assert "norm" not in mm.compare(losses[:60] ** 2).index
    assert mm.compare(np.log(losses[:30]))["aic"].notna()[["norm", "t", "genextreme"]].all()
    failed = mm.compare(np.log(losses), ["lognorm", "norm"]).iloc[-1]
    assert (failed.name, "needs positive values" in failed["note"]) == ("lognorm", True)


@pytest.mark.parametrize(("family", "c"), [("genextreme", -0.2), ("genpareto", 0.2)])
def test_xi_is_held_with_each_familys_sign(family, c):
    x = getattr(stats, family)(c).rvs(50, random_state=1)
    assert mm.fit(x, family, xi=0.2).params == mm.fit(x, family, c=c).params
    with pytest.raises(mm.InputError, match="twice"):
        mm.fit(x, family, xi=0.2, c=c)

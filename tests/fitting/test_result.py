import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import madmoments as mm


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


@pytest.mark.parametrize("level", [0, 1.0, 100, np.nan, "0.9", []])
def test_a_level_is_a_probability(maize, level):
    with pytest.raises(mm.InputError, match="between 0 and 1"):
        mm.fit(maize, "norm").quantile(level)


def test_the_repr_is_short_and_gives_xi_its_sign(losses):
    result = mm.fit(losses, "gev", "lmoments")
    assert repr(result).endswith(f"ξ={-result.params['c']:.6g})")
    many = repr(mm.fit(np.c_[np.ones(4), losses.reshape(4, 100)], "norm"))
    assert "101 samples, 1 failed" in many
    assert "the sample is constant" in many
    assert len(many.splitlines()) < 12


def test_a_sample_with_no_value_above_the_threshold_has_no_goodness_of_fit(losses):
    result = mm.fit(np.c_[losses, losses], "gpd", threshold=2)
    loglik = result.goodness_of_fit(np.c_[losses / 100, losses])["loglik"]
    assert np.isnan(loglik[0])
    assert loglik[1] == pytest.approx(
        mm.fit(losses, "gpd", threshold=2).distribution.logpdf(losses[losses > 2]).sum()
    )


@pytest.mark.parametrize("names", [[2, 0, 1], ["c", "a", "b"]])
@pytest.mark.parametrize("axis", [0, 1])
def test_goodness_of_fit_matches_samples_to_fits_by_name(losses, names, axis):
    frame = pd.DataFrame(np.outer(losses, [1, 2, 3]), columns=names)
    new = frame[sorted(names)].iloc[:100]
    result = mm.fit(frame.T if axis else frame, "gumbel_r", axis=axis)
    distances = result.goodness_of_fit(new.T if axis else new, axis=axis)["ks"]
    for name in names:
        fitted = stats.gumbel_r(result.params["loc"][name], result.params["scale"][name])
        assert distances[name] == pytest.approx(stats.kstest(new[name], fitted.cdf).statistic)


@pytest.mark.parametrize(
    ("fitted", "new"),
    [("abc", "xyz"), ("abc", "abz"), ("aab", "aab"), ([1, 2, 3], [0, 1, 2])],
)
def test_goodness_of_fit_matches_other_names_by_position(losses, fitted, new):
    x = np.outer(losses, [1, 2, 3])
    result = mm.fit(pd.DataFrame(x, columns=list(fitted)), "gumbel_r")
    found = result.goodness_of_fit(pd.DataFrame(x, columns=list(new)))
    assert_allclose(found["loglik"], result.distribution.logpdf(x).sum(axis=0))


@pytest.mark.parametrize(("fitted", "new"), [("abc", "baz"), ("aab", "aba")])
def test_goodness_of_fit_refuses_names_that_contradict_the_positions(losses, fitted, new):
    x = np.outer(losses, [1, 2, 3])
    result = mm.fit(pd.DataFrame(x, columns=list(fitted)), "gumbel_r")
    with pytest.raises(ValueError, match="to_numpy"):
        result.goodness_of_fit(pd.DataFrame(x, columns=list(new)))

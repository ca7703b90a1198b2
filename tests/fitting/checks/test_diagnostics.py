"""Each warning, how often it is given when it is due, and how often on clean data."""

import numpy as np
import pytest
from scipy import signal, stats

import madmoments as mm


def share(result, words=""):
    """Of the samples, those whose note has these words, or any."""
    return np.mean([bool(note) and words in note for note in result.note])


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.mark.parametrize("method", ["medad", "quantile"])
def test_rounded_data_point_to_a_method_that_copes(random, method):
    x = random.normal(size=(5000, 100))
    assert share(mm.fit(x.round(1), "norm", method), "ties for this method, so use mle") == 1
    assert share(mm.fit(x, "norm", method), "ties") == 0
    copes = mm.fit(x.round(1), "norm", "mle")
    low, high = copes.interval()["scale"]
    assert np.mean((low < 1) & (high > 1)) >= 0.9
    assert share(copes) <= 0.05


def test_a_likelihood_that_takes_the_median_does_not_cope(random):
    x = random.laplace(0.1, size=5000)
    assert "use mle" not in (note := mm.fit((4 * x).round() / 4, "laplace").note)
    assert "too many ties" in note


def test_a_wrong_family_is_rejected(random):
    assert share(mm.fit(random.standard_t(5, (1000, 200)), "norm", "medad"), "rejected") > 0.95
    assert 0 < share(mm.fit(random.normal(size=(200, 2000)), "norm", "medad"), "rejected") < 0.02


@pytest.mark.parametrize("method", ["mad", "lmoments"])
def test_a_mean_that_may_not_exist(random, method):
    none, finite = (1 + random.pareto(b, (100, 500)) for b in (0.7, 3))
    assert share(mm.fit(none, "pareto", method), "the mean may not exist") > 0.99
    assert share(mm.fit(finite, "pareto", method), "mean") < 0.01
    assert share(mm.fit(none, "pareto", "mle")) <= 0.05


def test_approximate_intervals_without_a_variance(random):
    assert "this method's intervals" in mm.fit(1 + random.pareto(1.5, 500), "pareto", "mad").note
    x = stats.genextreme(-0.65).rvs(3000, random_state=random)
    assert "too heavy for this method's intervals" in mm.fit(x, "gev", "lmoments").note
    assert mm.fit(x, "gev", "lmoments_t1").note == ""


def test_a_long_sample_is_doubted_from_a_lighter_tail(random):
    x = stats.genextreme(-0.42).rvs(20_000, random_state=random)
    assert "too heavy for this method's intervals" in mm.fit(x, "gev", "lmoments").note
    lighter = stats.genextreme(-0.3).rvs(20_000, random_state=random)
    assert "too heavy" not in mm.fit(lighter, "gev", "lmoments").note


def test_a_family_without_a_test_says_so():
    x = stats.lognorm(3).rvs(40, random_state=0)
    assert "could not be tested" in mm.fit(x, "pearson3", "lmoments").note


def test_a_time_series_but_not_sorted_data(random):
    noise = random.normal(size=(1000, 200))
    series = signal.lfilter([1], [1, -0.5], noise, axis=0)
    assert share(mm.fit(series, "norm"), "depend on their neighbours") == 1
    assert share(mm.fit(noise, "norm"), "neighbours") <= 0.02
    assert share(mm.fit(np.sort(noise, axis=0), "norm"), "neighbours") == 0


def test_a_moment_fit_counts_the_values_that_it_excludes(random):
    x = np.r_[stats.genextreme(0.5).rvs(200, random_state=random), 30, 40]
    result = mm.fit(x, "gev", "medad")
    outside = np.sum(result.distribution.pdf(x) == 0)
    assert outside >= 2
    assert f"excludes {outside} of the 202 values" in result.note


def test_sampling_error_explains_what_a_fit_to_clean_data_excludes(random):
    x = random.exponential(size=(100, 200))
    result = mm.fit(x, "expon", "lmoments")
    assert np.mean(result.params["loc"] > x.min(axis=0)) > 0.25
    assert share(result, "excludes") < 0.05
    x[0] = -1
    assert share(mm.fit(x, "expon", "lmoments"), "excludes") == 1


@pytest.mark.parametrize("n", [30, 200])
@pytest.mark.parametrize(
    ("truth", "method"),
    [
        (stats.cauchy(), "medad"),
        (stats.uniform(), "mle"),
        (stats.pareto(2), "mle"),
        (stats.lognorm(1.5), "mad"),
        (stats.gamma(2), "lmoments"),
        (stats.genextreme(-0.2), "lmoments"),
    ],
)
def test_clean_samples_are_seldom_doubted(random, truth, method, n):
    assert share(mm.fit(truth.rvs((n, 500), random_state=random), truth.dist.name, method)) <= 0.05


def test_the_checks_wait_until_they_are_asked_for(monkeypatch, maize):
    monkeypatch.setattr("madmoments.fitting.fitted_model.judge_family", None)
    result = mm.fit(maize, "norm")
    assert result.se and result.quantile_interval(0.9)
    with pytest.raises(TypeError):
        _ = result.note

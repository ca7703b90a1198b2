"""A long sample is searched on a thinned copy and summed in blocks. Neither may change its fit."""

import numpy as np
import pytest
from scipy import stats

import madmoments as mm
from madmoments.fitting.checks import anderson_darling
from madmoments.fitting.estimators import newton, search


@pytest.mark.parametrize("family", ["genextreme", "pearson3", "t", "fisk"])
def test_thinning_and_blocks_leave_the_estimates_alone(monkeypatch, family):
    x = stats.genextreme(-0.1, 100, 20).rvs(3001, random_state=0)
    plain = mm.fit(x, family)
    monkeypatch.setattr(newton, "_VALUES_PER_BLOCK", 700)
    monkeypatch.setattr(search, "_LONG_SAMPLE", 1000)
    monkeypatch.setattr(search, "_THINNED_N", 300)
    assert mm.fit(x, family).params == pytest.approx(plain.params, rel=1e-5)


def test_the_test_of_a_family_reuses_the_maximum_likelihood_fit(monkeypatch):
    x = np.random.default_rng(0).logistic(size=300)
    refitted_sizes = []
    estimate = anderson_darling.estimate_parameters

    def record(family, method, batch, *start):
        refitted_sizes.append(batch.n)
        return estimate(family, method, batch, *start)

    monkeypatch.setattr(anderson_darling, "estimate_parameters", record)
    reused = mm.fit(x, "logistic")._family_test.p_value
    assert len(x) not in refitted_sizes
    assert mm.fit(x, "logistic", "medad")._family_test.p_value == reused
    assert len(x) in refitted_sizes


def test_chance_ties_in_a_long_sample_leave_the_p_value_alone():
    x = np.random.default_rng(0).normal(size=40_000)
    rounded = x.round(6)
    assert len(np.unique(rounded)) < len(x)
    assert mm.fit(rounded, "norm").p_value == pytest.approx(mm.fit(x, "norm").p_value, abs=0.002)
    assert mm.fit(x.round(1), "norm").p_value > 0.01  # ties that matter are still spread

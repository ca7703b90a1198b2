"""The search for the spread at which a log family has the sample's moment ratio."""

import numpy as np
import pytest
from scipy import stats

import madmoments as mm


@pytest.mark.parametrize("spread", [1e-4, 0.3, 5])
def test_the_weibulls_l_moment_fit_equals_its_closed_form(spread):
    x = stats.weibull_min(1 / spread).rvs(40, random_state=0)
    l1, l2 = stats.lmoment(x, order=[1, 2])
    expected = -np.log(2) / np.log1p(-l2 / l1)
    assert mm.fit(x, "weibull_min", "lmoments").params["c"] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("name", ["pareto", "weibull_min", "fisk", "lognorm"])
def test_a_ratio_that_rounds_to_its_limit_has_no_fit(name):
    x = np.array([[1.0], [2], [3], [1e40]])  # l2/l1 rounds to 1, which no member reaches
    assert list(mm.fit(x, name, "lmoments").message) == ["the fit has no finite solution"]

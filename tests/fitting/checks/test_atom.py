import numpy as np
import pytest
from scipy import stats

from madmoments.fitting.checks.atom import describe_atom


def test_dry_days_are_an_atom_unless_a_threshold_excludes_them():
    wet = 0.1 + np.random.default_rng(0).gamma(0.6, 12, 400).round(1)
    rain = np.concatenate([np.zeros(600), wet])
    assert describe_atom(rain).startswith("600 of the 1,000 values are exactly 0, so no continuous")
    assert describe_atom(rain, threshold=0) == ""
    assert describe_atom(rain, threshold=1e6) == ""
    assert "600 of the 1,000 values above the threshold" in describe_atom(rain, threshold=-1)
    assert describe_atom(rain[200:]) == ""  # exactly half are zero


@pytest.mark.parametrize("step", [1, 2, 4, 8])
@pytest.mark.parametrize(
    "distribution", [stats.norm(), stats.expon(), stats.gumbel_r(), stats.t(2), stats.lognorm(1)]
)
def test_coarse_rounding_is_no_atom(distribution, step):
    x = distribution.rvs(2000, random_state=0)
    assert describe_atom(step * np.round(x / step)) == ""


@pytest.mark.parametrize(
    ("distribution", "n", "step"),
    [(stats.t(0.5), 2000, 5), (stats.cauchy(), 60, 2.5), (stats.lognorm(2.5), 60, 5)],
)
def test_rounded_heavy_tails_are_seldom_taken_for_an_atom(distribution, n, step):
    samples = np.round(distribution.rvs((200, n), random_state=0) / step)
    assert np.mean([describe_atom(x) != "" for x in samples]) <= 0.01

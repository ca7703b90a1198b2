"""What every entry of the table promises, and the rivals' reference values."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.stattools import robust_kurtosis, robust_skewness

import madmoments as mm
from madmoments import statistic
from madmoments.moments.statistics.table import STATISTIC_TABLE

DARWIN = [-67, -48, 6, 8, 14, 16, 23, 24, 28, 29, 41, 49, 56, 60, 75]
ON_DARWIN = {
    "bowley": 0.235294,
    "octile": 0.023256,
    "moors": 1.573529,
    "medcouple": 0.096547,
    "l1_t1": 24.997802,
    "l2_t1": 8.969231,
    "tau3_t1": -0.061160,
    "tau4_t1": 0.250858,
    "l1_t2": 25.491508,
    "l2_t2": 5.120879,
    "tau3_t2": 0.138531,
    "tau4_t2": 0.124815,
}
ENTRIES = [
    STATISTIC_TABLE[name]
    for name in {*STATISTIC_TABLE, *ON_DARWIN}
    if STATISTIC_TABLE[name].order <= 4
]


def test_darwins_data():
    found = {name: statistic(DARWIN, name) for name in ON_DARWIN}
    assert found == pytest.approx(ON_DARWIN, abs=5e-7)


def test_bowley_and_moors_agree_with_statsmodels():
    data = np.random.default_rng(0).lognormal(size=(38, 5))
    np.testing.assert_allclose(statistic(data, "bowley"), robust_skewness(data)[1])
    np.testing.assert_allclose(statistic(data, "moors"), robust_kurtosis(data, excess=False)[1])


def test_symbols_are_distinct():
    assert len({each.symbol for each in ENTRIES}) == len(ENTRIES)


@pytest.mark.parametrize("name", sorted(each.name for each in ENTRIES if each.order > 2))
def test_direction_is_the_way_that_skew_or_heavy_tails_move_it(name):
    grid = (np.arange(999) + 0.5) / 999
    other = stats.gamma(2) if STATISTIC_TABLE[name].order == 3 else stats.t(2)
    change = statistic(other.ppf(grid), name) - statistic(stats.norm.ppf(grid), name)
    assert np.sign(change) == STATISTIC_TABLE[name].direction


@pytest.mark.parametrize(
    ("name", "count"),
    {"bowley": 50, "octile": 25, "moors": 25, "medcouple": 50, "l1_t1": 2, "tau4_t2": 3}.items(),
)
def test_breakdown_points(name, count):
    found = mm.breakdown_point(np.random.default_rng(0).normal(size=200), name)
    # A quantile between two values, or a median of pairs, can need one point more.
    assert count <= round(200 * found) <= count + (STATISTIC_TABLE[name].trim == 0)
    assert STATISTIC_TABLE[name].breakdown in (None, count / 200)


@pytest.mark.parametrize("name", ["bowley", "octile", "moors", "l1_t1", "l2_t2", "tau3_t1"])
def test_the_influence_function_is_the_limit_of_the_sensitivity_curve(name):
    dist, points = stats.gumbel_r(2, 3), [-3, 1.5, 4, 7, 20]
    curve = mm.sensitivity_curve(dist.ppf((np.arange(8001) + 0.5) / 8001), name, points)
    np.testing.assert_allclose(curve, mm.population.influence(dist, name)(points), 0.01, 0.01)


def test_the_table_loads_no_scipy():
    code = "import sys, madmoments.moments.statistics.table; assert 'scipy' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0

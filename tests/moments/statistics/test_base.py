"""The contract that every statistic must meet."""

import numpy as np
import pytest

from madmoments.moments.statistics.base import Statistic
from madmoments.moments.statistics.table import STATISTIC_TABLE


@pytest.mark.parametrize(
    ("defined", "missing"),
    [("sample_value", "population_value"), ("population_value", "sample_value")],
)
def test_a_statistic_that_lacks_a_required_method_cannot_be_made(defined, missing):
    incomplete = type("Incomplete", (Statistic,), {defined: lambda self, argument: 0.0})
    with pytest.raises(TypeError, match=missing):
        incomplete("zero", symbol="0", system="test", order=1)


class UniformQuadrature:
    """Offers only `expect`, with positional arguments, as the fits of a shape do."""

    def expect(self, function, degree, jumps=(), trim=0):
        level = (np.arange(6000) + 0.5) / 6000
        return np.mean(function(level - 0.5, level) * (4 * level * (1 - level)) ** trim)


@pytest.mark.parametrize(
    ("name", "expected"), [("l1", 0), ("l2", 1 / 6), ("l2_t1", 1 / 10), ("delta2", 1 / 4)]
)
def test_a_weighted_moment_asks_a_distribution_only_for_an_expectation(name, expected):
    value = STATISTIC_TABLE[name].population_value(UniformQuadrature())
    assert value == pytest.approx(expected, abs=1e-7)

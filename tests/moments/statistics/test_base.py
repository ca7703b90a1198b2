"""The contract that every statistic must meet."""

import pytest

from madmoments.moments.statistics.base import Statistic


@pytest.mark.parametrize(
    ("defined", "missing"),
    [("sample_value", "population_value"), ("population_value", "sample_value")],
)
def test_a_statistic_that_lacks_a_required_method_cannot_be_made(defined, missing):
    incomplete = type("Incomplete", (Statistic,), {defined: lambda self, argument: 0.0})
    with pytest.raises(TypeError, match=missing):
        incomplete("zero", symbol="0", system="test", order=1)

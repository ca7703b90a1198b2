import numpy as np
import pytest

from madmoments.study.summary.accumulators import Quantile


@pytest.mark.parametrize("places", [1, 15])
def test_the_streamed_median_is_exact(places):
    values, median = np.random.default_rng(2).normal(size=300_000).round(places), Quantile()
    for chunk in np.array_split(values, 17):
        median.add(chunk)
    assert median.estimate()[0] == np.median(values)

"""The two distances that the estimators minimise and the checks report, against scipy's."""

import numpy as np
import pytest
from scipy import stats

from madmoments.fitting.estimators.objectives import anderson_darling, cramer_von_mises


@pytest.mark.parametrize("n", [5, 200])
def test_the_distances_equal_scipys(n):
    x = np.sort(np.random.default_rng(n).normal(size=n))
    log_cdf, log_sf = stats.norm.logcdf([x]), stats.norm.logsf([x])
    known = {"loc": 0, "scale": 1}
    expected = stats.goodness_of_fit(stats.norm, x, known_params=known, n_mc_samples=1, rng=0)
    assert anderson_darling(log_cdf, log_sf)[0] == pytest.approx(expected.statistic)
    assert cramer_von_mises(log_cdf)[0] == pytest.approx(stats.cramervonmises(x, "norm").statistic)

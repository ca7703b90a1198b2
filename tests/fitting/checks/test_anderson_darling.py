import numpy as np
import pytest
from scipy import stats

import madmoments as mm


def test_the_p_value_is_that_of_scipys_bootstrap():
    x = np.random.default_rng(0).standard_t(8, 80)
    peer = stats.goodness_of_fit(stats.norm, x, statistic="ad", rng=0, n_mc_samples=4000)
    assert 0.05 < peer.pvalue < 0.95
    assert mm.compare(x, ["norm"])["p_value"].item() == pytest.approx(peer.pvalue, abs=0.05)

import numpy as np
import pytest

import madmoments as mm


def test_each_sample_has_its_own_count_above_a_threshold(losses):
    x = np.c_[losses, 2 * losses, losses / 100]
    result = mm.fit(x, "gpd", threshold=2)
    assert result.n.tolist() == (x > 2).sum(axis=0).tolist()
    assert result.quantile(0.99)[1] == pytest.approx(
        mm.fit(x[:, 1], "gpd", threshold=2).quantile(0.99)
    )
    assert "with 0 above the threshold" in result.message[2]

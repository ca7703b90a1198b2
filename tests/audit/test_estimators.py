import numpy as np
import pytest

from madmoments.audit.estimators import paired_mse_ratio


def test_a_ratio_of_paired_mses_has_its_simulated_standard_error():
    shared, own = np.random.default_rng(0).standard_normal((2, 1000, 500))
    top = shared + own / 4
    ratios = (top**2).mean(axis=1) / (shared**2).mean(axis=1)
    ratio, error = paired_mse_ratio(top[0], shared[0])
    assert ratio == pytest.approx(ratios[0])
    assert error == pytest.approx(ratios.std(), rel=0.2)  # unpaired, it would be four times this

import numpy as np
import pytest

from madmoments.audit.estimators import _independent_ratio


def test_a_ratio_of_independent_mses_has_its_simulated_standard_error():
    numerator, denominator = (6.0, 0.06), (2.0, 0.04)
    generator = np.random.default_rng(0)
    ratios = generator.normal(*numerator, 100_000) / generator.normal(*denominator, 100_000)
    assert _independent_ratio(numerator, denominator) == pytest.approx((3, ratios.std()), rel=0.01)

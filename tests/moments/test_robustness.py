import numpy as np
import pytest
from numpy.testing import assert_allclose

import madmoments as mm


def test_sensitivity_curve_is_the_plain_difference():
    x, points = np.random.default_rng(0).normal(size=30), [-5, 0.1, 9]
    expected = [31 * (mm.medad_moment([*x, z], 3) - mm.medad_moment(x, 3)) for z in points]
    assert_allclose(mm.sensitivity_curve(x, "psi3", points), expected)
    assert_allclose(mm.sensitivity_curve(x, np.mean, points), points - x.mean())


@pytest.mark.parametrize("n", [47, 120, 241])
def test_breakdown_points(n):
    x = np.random.default_rng(n).normal(size=n)
    found = [mm.breakdown_point(x, f"phi{order}") for order in range(1, 6)]
    assert_allclose(found, [1 / 2, 1 / 2, 1 / 4, 1 / 6, 1 / 8], rtol=0, atol=1 / n)
    assert mm.breakdown_point(x, "delta2") == mm.breakdown_point(x, np.mean) == 1 / n

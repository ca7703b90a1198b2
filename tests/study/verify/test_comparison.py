import pytest

from madmoments.study.verify.comparison import z_of_difference


def test_coarse_rounding_excuses_only_half_a_step():
    # A printed 0.2 stands for at least 0.15, which is 9.5 errors of 0.003 above 0.1215.
    assert z_of_difference(0.1215 - 0.2, 0.003, step=0.1) == pytest.approx(-9.5)
    assert abs(z_of_difference(0.151 - 0.2, 0.003, step=0.1)) < 3**0.5


def test_fine_rounding_adds_its_variance():
    assert z_of_difference(0.02, 0.003, 0.004, step=0.001) == pytest.approx(3.99335, abs=1e-5)

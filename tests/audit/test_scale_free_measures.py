import numpy as np
import pytest
from scipy import stats

from madmoments.audit.scale_free_measures import non_normality, shrinkage, signal, tail_weight_ratio

X, Y = np.random.default_rng(0).standard_normal((2, 10_000))
T5 = stats.t(5).ppf(stats.norm.cdf(X))


@pytest.mark.parametrize(
    ("measure", "series", "exact"),
    [
        (signal, (2 * X, 7 * Y - 3), 1.5),
        (shrinkage, (X, Y / 2), 0.5),
        (tail_weight_ratio, (T5,), np.divide(*stats.t(5).ppf([0.999, 0.75])) * 0.6745 / 3.0902),
    ],
)
def test_a_measure_has_its_closed_form_on_any_scale(measure, series, exact):
    value, error = measure(*series)
    assert abs(value - exact) < 3 * error < 0.2 * exact
    assert measure(*(9 * each + 4 for each in series)) == pytest.approx((value, error))


def test_non_normality_is_that_of_the_exact_quantiles():
    levels = np.arange(1, 200) / 200
    exact = np.log(1 - np.corrcoef(stats.norm.ppf(levels), stats.t(5).ppf(levels))[0, 1])
    value, error = non_normality(T5)
    assert abs(value - exact) < 3 * error < 1

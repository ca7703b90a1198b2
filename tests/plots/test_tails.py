import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import madmoments as mm
from madmoments.plots.tails import Tail, plot_return_levels, plot_tails

X = np.sort(np.random.default_rng(0).exponential(size=200))


@pytest.mark.parametrize(("threshold", "is_upper"), [(None, True), (None, False), (1, True)])
def test_periods_and_shares_count_all_the_rows(threshold, is_upper):
    fit = mm.fit(X, "expon", threshold=threshold)
    tail, curves = Tail(X, int(fit.n), is_upper), [(fit, {"color": "k"})]
    left, right = Figure().subplots(1, 2)
    plot_return_levels(left, tail, curves, [], 0.95)
    plot_tails(right, tail, curves)
    beyond = fit.distribution.sf if is_upper else fit.distribution.cdf
    period, level = left.lines[0].get_data()
    assert_allclose(beyond(level) * fit.n / 200, 1 / period)
    value, share = right.lines[1].get_data()
    assert_allclose(beyond(value) * fit.n / 200, share)
    period, level = left.lines[1].get_data()
    assert (period.max(), level[period.argmax()]) == pytest.approx((400, X[-1 if is_upper else 0]))


@pytest.mark.parametrize(("rows_per_year", "unit", "last"), [(None, "rows", 400), (50, "years", 8)])
def test_both_plots_give_periods_in_their_unit(rows_per_year, unit, last):
    tail, curves = Tail(X, 200, True, rows_per_year), [(mm.fit(X, "expon"), {"color": "k"})]
    left, right = Figure().subplots(1, 2)
    plot_return_levels(left, tail, curves, [], 0.95)
    plot_tails(right, tail, curves)
    assert left.get_xlabel() == right.child_axes[0].get_ylabel() == f"return period ({unit})"
    assert left.lines[1].get_xdata().max() == pytest.approx(last)

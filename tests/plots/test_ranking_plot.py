"""The plot of a ranking shows how far the leading families disagree, on readable axes."""

import numpy as np
import pytest
from scipy import stats

import madmoments as mm
from madmoments.plots.fits import FittedSample, plot_fits

X = stats.norm(100, 10).ppf((np.arange(15) + 0.5) / 15)
CLOSE_FAMILIES = ["norm", "logistic", "laplace", "lognorm", "gamma", "weibull_min", "fisk"]


def draw(families, levels, x=X):
    fits = sorted((mm.fit(x, name) for name in families), key=lambda f: f.goodness_of_fit()["aic"])
    figure = plot_fits(None, [FittedSample("x", x, fits)], levels, 0.95)
    figure.draw_without_rendering()
    return fits, figure.axes[-1]


@pytest.mark.parametrize("level", [0.99, 0.9999, 0.001])
def test_the_tail_panel_reaches_the_requested_level_of_every_leading_family(level):
    fits, panel = draw(CLOSE_FAMILIES, [level])
    left, right = panel.get_xlim()
    curves = {line.get_gid(): line for line in panel.lines}
    share = min(level, 1 - level)
    assert panel.get_ylim()[0] < share
    for fit in fits:
        assert left < fit.distribution.ppf(level) < right
        assert curves[fit.family].get_ydata().min() < share


def test_a_family_that_is_ruled_out_does_not_stretch_the_panel():
    _, panel = draw(["norm", "cauchy"], [0.9999])
    assert panel.get_xlim()[1] < 150


@pytest.mark.parametrize("families", [["lognorm"], ["lognorm", "gamma"]])
@pytest.mark.parametrize("x", [X, np.exp(X / 5 - 20)])
def test_logarithmic_axes_have_plain_numbers(families, x):
    _, last_panel = draw(families, [], x)
    for panel in [*last_panel.figure.axes, *last_panel.child_axes]:
        labels = panel.get_xticklabels(which="both") + panel.get_yticklabels(which="both")
        assert not any("^" in label.get_text() for label in labels)

"""The influence figure: how much a statistic changes when one point joins the sample.

For a statistic T, a sample x of size n and an added point z, the sensitivity curve is
(n + 1)[T(x, z) − T(x)]. Each panel shows the curve of one sample, the mean curve of many samples,
and the population's influence function, which that mean approaches as n grows.
"""

from collections.abc import Callable
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.moments.population.influence import influence
from madmoments.moments.robustness import sensitivity_curve
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.base import SliceConvention, evaluate_statistics
from madmoments.moments.statistics.table import find_statistic
from madmoments.plots.style import colour_and_marker, panel_grid, plain_label
from madmoments.report.figures.cases import figure_title, legend_title, with_scenario
from madmoments.study.design import Experiment, Scenario, View
from madmoments.study.simulation.streams import first_samples
from madmoments.study.summary.truth import distribution_of

_POINTS_OF_MEAN = 44  # few, because each point is added to every sample
_POINTS_OF_CURVE = 600


def draw(view: View, experiment: Experiment) -> Figure:
    """Draw a panel for each scenario and statistic."""
    names = view.statistics or experiment.estimators.statistics
    panels = list(product(experiment.scenarios, names))
    columns = min(len(names), 3)
    heading = figure_title(view, experiment)
    figure, all_axes = panel_grid(heading, len(panels), columns, (3.6, 2.9), view.size)
    for (scenario, name), axes in zip(panels, all_axes, strict=False):
        title = plain_label(legend_title(view, experiment, name))
        axes.set_title(with_scenario(title, experiment, scenario), loc="left")
        axes.set(xlabel="added point z", ylabel="(n + 1) [T(x, z) − T(x)]")
        _draw_curves(axes, scenario, name, experiment.estimators.slices, view.samples)
    return figure


def _with_slices(name: str, slices: SliceConvention) -> str | Callable[[Floats], float]:
    """Return a statistic for `sensitivity_curve`, to which a bare name means balanced slices."""
    if slices == "balanced":
        return name
    statistics = [find_statistic(name)]
    return lambda x: float(evaluate_statistics(SortedBatch.of(x[None]), statistics, slices)[0, 0])


def _draw_curves(
    axes: Axes, scenario: Scenario, name: str, slices: SliceConvention, sample_count: int
) -> None:
    samples = np.concatenate(list(first_samples(scenario, sample_count)))
    samples = samples[~np.isnan(samples).any(axis=1)]
    if not len(samples):
        return
    quartiles = np.quantile(samples, [0.25, 0.5, 0.75])
    coarse = _added_points(quartiles, _POINTS_OF_MEAN)
    fine = _added_points(quartiles, _POINTS_OF_CURVE)
    statistic = _with_slices(name, slices)
    mean_curve = np.mean([sensitivity_curve(each, statistic, coarse) for each in samples], axis=0)
    one_curve = sensitivity_curve(samples[0], statistic, fine)

    # The curves are a thin line, rings and a broad band, so each shows where all three coincide.
    axes.axhline(0, color="0.85", lw=0.6)
    axes.plot(fine, one_curve, color=colour_and_marker(name)["color"], lw=1, label="one sample")
    mean_label = f"mean of {len(samples)} samples"
    axes.plot(coarse, mean_curve, "ko", mfc="none", mew=0.7, label=mean_label)
    theory = _population_influence(scenario, name, fine)
    if theory is not None:
        axes.plot(fine, theory, color="0.82", lw=6, zorder=1, label="influence function")

    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, top + 0.3 * (top - bottom))  # room for the legend
    axes.legend(loc="upper left", fontsize=7)


def _added_points(quartiles: Floats, count: int) -> Floats:
    """Return points within about three interquartile ranges of the median.

    They are closest together near the median, where the curves turn.
    """
    lower, median, upper = quartiles
    return median + (upper - lower) * np.sinh(np.linspace(-2.5, 2.5, count)) / 2


def _population_influence(scenario: Scenario, name: str, points: Floats) -> Floats | None:
    """Return the influence function at the points, or None if it is not known for these data."""
    if scenario.source.sampler or scenario.source.rounding_step or scenario.replaced:
        return None
    try:
        function = influence(distribution_of(scenario.source), name)
        return np.asarray(function(points))
    except InputError:  # for example, the density vanishes at a quantile that the statistic uses
        return None

"""Influence of one added point: on one sample, on average, and in theory."""

from contextlib import suppress

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from madmoments.distributions.table import frozen
from madmoments.errors import InputError
from madmoments.moments.population.influence import influence
from madmoments.moments.robustness import sensitivity_curve
from madmoments.plots.style import colour_and_marker, panel_grid
from madmoments.report.figures.cases import heading, in_scenario, statistic_title
from madmoments.study.design import Experiment, Scenario, View
from madmoments.study.simulation.streams import first_samples


def draw(view: View, experiment: Experiment) -> Figure:
    names = view.statistics or experiment.estimators.statistics
    pairs = [(scenario, name) for scenario in experiment.scenarios for name in names]
    figure, axes = panel_grid(heading(view, experiment), len(pairs), min(len(names), 3), (3.6, 2.9))
    for (scenario, name), each in zip(pairs, axes, strict=False):
        each.set_title(in_scenario(statistic_title(name), experiment, scenario), loc="left")
        each.set(xlabel="added point z", ylabel="(n + 1) [T(x, z) − T(x)]")
        _draw_curves(each, scenario, name, view.samples)
    return figure


def _draw_curves(axes: Axes, scenario: Scenario, name: str, count: int) -> None:
    samples = np.concatenate(list(first_samples(scenario, count)))
    samples = samples[~np.isnan(samples).any(axis=1)]
    if not len(samples):
        return
    low, middle, high = np.quantile(samples, [0.25, 0.5, 0.75])
    # Closest together near the middle, where the curves turn.
    points, fine = (
        middle + (high - low) * np.sinh(np.linspace(-2.5, 2.5, k)) / 2 for k in (44, 600)
    )
    mean = np.mean([sensitivity_curve(sample, name, points) for sample in samples], axis=0)
    colour = colour_and_marker(name)["color"]
    axes.axhline(0, color="0.85", lw=0.6)
    one = sensitivity_curve(samples[0], name, fine)
    # A thin line, rings and a broad band: each shows even where all three coincide.
    axes.plot(fine, one, color=colour, lw=1, label="one sample")
    axes.plot(points, mean, "ko", mfc="none", mew=0.7, label=f"mean of {len(samples)} samples")
    if not (scenario.source.sampler or scenario.replaced):
        with suppress(InputError):  # a density that vanishes at a quantile leaves no curve to draw
            theory = influence(frozen(scenario.source.name, scenario.source.parameters), name)
            axes.plot(fine, theory(fine), color="0.82", lw=6, zorder=1, label="influence function")
    bottom, top = axes.get_ylim()
    axes.set_ylim(bottom, top + 0.3 * (top - bottom))  # room for the legend
    axes.legend(loc="upper left", fontsize=7)

from contextlib import chdir

import numpy as np
from matplotlib.figure import Figure

from madmoments.report.figures.cases import cases_to_show
from madmoments.report.figures.lines import plot_lines


def test_a_band_reaches_1_96_monte_carlo_errors_to_each_side(project):
    study = project.write("""
        replications: 100
        experiments:
          e: {distributions: norm, sample_sizes: [5, 10], statistics: mean}
    """).compute()
    (experiment,) = study.experiments
    axes = Figure().add_subplot()
    with chdir(project.folder):
        plot_lines(axes, cases_to_show(study.figures[0], experiment), "n", "bias")
    x, y = axes.collections[0].get_paths()[0].vertices.T
    for n, estimates in project.estimates().groupby("n")["mean"]:
        expected = estimates.mean() + 1.96 * estimates.sem() * np.array([-1, 1])
        np.testing.assert_allclose([y[x == n].min(), y[x == n].max()], expected, rtol=1e-6)

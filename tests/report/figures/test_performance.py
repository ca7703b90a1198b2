from contextlib import chdir

import numpy as np

from madmoments.report.figures import performance
from madmoments.report.figures.axis import facet_labels

CONFIG = """
replications: 300
experiments:
  e:
    distributions: [{name: t, df: [1, 5]}]
    sample_sizes: [20, 40]
    statistics: [psi3, kurtosis]
"""


def test_a_performance_figure_draws_the_summary(project):
    study = project.write(CONFIG + "figures: {f: {measures: sd, against: n}}").compute()
    with chdir(project.folder):
        figure = performance.draw(study.figures[0], study.experiments[0])
    expected = project.summary().query("distribution == 't(df=1)' and method == 'psi3'")
    np.testing.assert_allclose(figure.axes[0].lines[0].get_xydata(), expected[["n", "sd"]])


def test_distributions_of_one_name_get_separate_lines(project):
    project.write(CONFIG).edit(
        "{name: t, df: [1, 5]}", "{name: t, df: 3}, {name: t, df: 3, loc: 9}"
    )
    assert len(set(facet_labels(project.compute().experiments[0], "n"))) == 2


def test_a_line_that_coincides_with_another_lets_it_show(project):
    project.write(CONFIG).edit("[{name: t, df: [1, 5]}]", "cauchy")
    project.edit(
        "statistics: [psi3, kurtosis]", "fit: {family: cauchy, methods: [medad, quantile]}"
    )
    study = project.compute()
    with chdir(project.folder):
        location, _, scale, _ = performance.draw(study.figures[0], study.experiments[0]).axes
    above, below = location.lines[:2]
    assert below.get_linewidth() > above.get_linewidth()
    assert below.get_zorder() < above.get_zorder()
    assert scale.lines[0].get_linewidth() == scale.lines[1].get_linewidth()


def test_the_axis_says_when_a_variance_is_relative(project):
    project.write(CONFIG + "figures: {f: {measures: n_variance}}")
    study = project.edit("psi3, kurtosis", "median, phi2").edit("[1, 5]", "5").compute()
    with chdir(project.folder):
        figure = performance.draw(study.figures[0], study.experiments[0])
    assert [axes.get_ylabel() for axes in figure.axes] == ["n × variance", "n × variance / mean²"]

from contextlib import chdir
from itertools import pairwise

from madmoments.plots.style import project_style
from madmoments.report.figures import sampling

CONFIG = """
experiments:
  e: {{distributions: {{name: t, df: {}}}, sample_sizes: {}, statistics: [{}]}}
"""


def test_a_histogram_counts_what_lies_off_its_axis_and_the_qq_plot_shows_it(project):
    study = project.write(CONFIG.format(5, 99, "psi3, kurtosis")).compute(replications=300)
    with chdir(project.folder):
        axes, qq = sampling.draw(study.figures[0], study.experiments[0]).axes[2:]
    outside = (~project.estimates()["kurtosis"].between(*axes.get_xlim())).sum()
    assert f"{outside} of 300 off the axis" in axes.texts[0].get_text()
    assert outside > 0
    assert qq.lines[0].get_ydata()[-1] == project.estimates()["kurtosis"].max() < qq.get_ylim()[1]


def test_labels_of_a_narrow_distribution_do_not_overlap(project):
    project.write(CONFIG.format(3, 500, "gamma4, psi4"))
    study = project.compute(replications=5000)
    with chdir(project.folder), project_style():
        figure = sampling.draw(study.figures[0], study.experiments[0])
        figure.draw_without_rendering()
        for axes in figure.axes:
            boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
            assert all(left.x1 < right.x0 for left, right in pairwise(boxes))
        assert all(a.get_tightbbox().x1 < b.get_tightbbox().x0 for a, b in pairwise(figure.axes))

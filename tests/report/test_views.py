from contextlib import chdir
from html.parser import HTMLParser
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import madmoments as mm
from madmoments.output.numbers import with_error
from madmoments.output.sheet import Sheet
from madmoments.plots.style import maths, plain, styled
from madmoments.report.figures import performance, sampling, write_figure
from madmoments.report.page import write_report
from madmoments.report.tables import write_table

CONFIG = """
title: &odd "<b>&_%$ and $x^$"
aims: *odd
replications: 300
experiments:
  e:
    title: *odd
    distributions: [{name: t, df: [1, 5]}]
    sample_sizes: [20, 40]
    statistics: [psi3, kurtosis]
"""


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for key, value in attrs if key in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def render(project):
    study = project.compute()
    with chdir(project.folder):
        for view in study.tables:
            write_table(view)
        for view in study.figures:
            write_figure(view)
        write_report(study, None)
    return study


def test_a_studys_page_is_self_contained_and_its_title_stays_text(project):
    study = render(project.write(CONFIG))
    text = (project.folder / "results/report.html").read_text("utf-8")
    page = Page(text)
    assert "<b>&_" not in text
    assert page.texts.count(study.title) >= 4
    assert {"Aims", "Data", "Estimands", "Methods", "Measures"} <= set(page.texts)
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert "script" not in page.tags
    assert "reproduce" not in text
    latex = (project.folder / "results/e.tex").read_text("utf-8")
    assert r"\textless{}b\textgreater{}\&\_\%\$ and \$x\textasciicircum{}\$" in latex


def test_figures_survive_when_everything_fails(project):
    project.write("def f(x): raise ValueError('<no>')", "mine.py")
    project.write("""
        replications: 5
        experiments:
          e:
            distributions: norm
            contamination: {fraction: [0, 1], value: 3}
            sample_sizes: 2
            statistics: [psi4, median]
            estimators: {own: "mine.py:f"}
            intervals: true
        figures:
          a: {kind: sampling, statistics: psi4}
          b: {kind: zip}
          c: {kind: performance}
          d: {kind: breakdown}
          e: {kind: influence}
    """)
    render(project)
    assert len(list(project.folder.glob("figures/*.pdf"))) == 5
    assert "&lt;no&gt;" in (project.folder / "results/report.html").read_text("utf-8")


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
    assert len(set(performance.facets(project.compute().experiments[0], "n"))) == 2


def test_a_histogram_counts_what_lies_off_its_axis(project):
    study = project.write(CONFIG).edit("[1, 5]", "5").edit("20, 40", "99").compute()
    with chdir(project.folder):
        axes = sampling.draw(study.figures[0], study.experiments[0]).axes[2]
    outside = (~project.estimates()["kurtosis"].between(*axes.get_xlim())).sum()
    assert f"{outside} of 300 off the axis" in axes.texts[0].get_text()


def test_tick_labels_of_a_narrow_distribution_do_not_overlap(project):
    project.write(CONFIG).edit("[1, 5]", "3").edit("20, 40", "500").edit(
        "psi3, kurtosis", "gamma4, psi4"
    )
    study = project.compute(replications=5000)
    with chdir(project.folder), styled():
        figure = sampling.draw(study.figures[0], study.experiments[0])
        figure.draw_without_rendering()
        for axes in figure.axes:
            boxes = [label.get_window_extent() for label in axes.get_xticklabels()]
            assert all(left.x1 < right.x0 for left, right in pairwise(boxes))


@pytest.mark.parametrize("text", ["$x^$", r"\$a\$", "<b>&_%$", r"$\frac$ ψ₃ \ {"])
def test_text_in_plots_is_never_parsed_as_mathematics(text):
    assert Text()._preprocess_math(plain(text)) == (text, False)
    figure = Figure()
    figure.suptitle(maths(text))
    figure.draw_without_rendering()


def test_markdown_cells_cannot_break_out():
    assert r"| a\|b \<i\> |" in Sheet("t", ["h"], [["a|b\n<i>"]], 1).markdown()


@pytest.mark.parametrize(
    ("value", "error", "expected"),
    [
        (0.091234, 0.00146, "0.0912 (0.0015)"),
        (-0.00001, 0.003, "0.0000 (0.0030)"),
        (12345.6, 789, "12350 (790)"),
        (-1.2341e-12, 2.2e-14, "−1.234e−12 (2.2e−14)"),
        (np.nan, np.nan, "–"),
    ],
)
def test_values_are_rounded_to_their_errors(value, error, expected):
    assert with_error(value, error) == expected


def test_the_diagram_draws_each_sample_with_its_intervals_on_given_axes():
    frame = pd.DataFrame(np.random.default_rng(0).lognormal(size=(500, 2)), columns=["_a", "$b"])
    axes = Figure().subplots()
    assert mm.moment_ratio_diagram(frame, ax=axes) is axes
    point, _, (across, up) = axes.containers[1]
    rows = mm.describe(frame["$b"]).loc[["psi3", "psi4"]]
    np.testing.assert_allclose(point.get_xydata()[0].astype(float), rows["estimate"])
    drawn = [across.get_segments()[0][:, 0], up.get_segments()[0][:, 1]]
    np.testing.assert_allclose(drawn, rows[["ci_low", "ci_high"]])
    assert "Cauchy" in [each.get_text() for each in axes.texts]
    assert axes.get_legend().get_texts()[-2].get_text().startswith("_a")

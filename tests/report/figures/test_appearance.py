from contextlib import chdir

import pytest

from madmoments.errors import InputError
from madmoments.report.figures import draw_figure

EVERYDAY = """
experiments:
  e:
    distributions: {name: t, df: [2, 3]}
    sample_sizes: [25, 100]
    statistics: [median, phi2, gamma3, tau3, tau4]
"""
OWN = """
import numpy as np
def first(x): return x[0]
def one_sided(x): return x[0], x[0] - 1.645, np.inf
def fragile(x): return x.mean() if abs(x.mean()) < 0.15 else np.nan
def wild(x): return x[0] * (1e20 if len(x) > 5 else 1)
"""


def figure_of(project, config, replications=50):
    project.write(OWN, "mine.py")
    study = project.write(config).compute(replications=replications)
    with chdir(project.folder):
        return draw_figure(study.figures[0])


def legend_of(figure):
    return [text.get_text().strip() for text in figure.legends[0].get_texts()]


def test_the_everyday_figure_has_four_panels_and_names_its_lines_and_bands(project):
    figure = figure_of(project, EVERYDAY)
    assert [axes.get_xlabel() for axes in figure.axes] == ["", "", "sample size n", "sample size n"]
    assert figure.axes[0].get_ylim() == figure.axes[1].get_ylim() != figure.axes[2].get_ylim()
    assert legend_of(figure) == [
        "median",
        "φ₂ (MedAD)",
        "γ₃ (MAD)",
        "τ₃ (L-moment)",
        "τ₄ (L-moment)",
        "95% Monte Carlo interval",
    ]


def test_labels_parameters_and_size_change_the_figure(project):
    view = "figures: {f: {labels: {tau3: L-skewness}, parameters: [tau3, gamma3], size: [5, 3]}}"
    figure = figure_of(project, EVERYDAY + view)
    assert legend_of(figure)[:-1] == ["γ₃ (MAD)", "L-skewness"]
    assert list(figure.get_size_inches()) == [5, 3]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("labels: {tau5: x}", "no such method or parameter"),
        ("parameters: loc", "nothing here estimates"),
        ("size: [600, 400]", "in inches"),
    ],
)
def test_a_key_that_cannot_apply_is_refused(project, keys, message):
    with pytest.raises(InputError, match=message):
        figure_of(project, EVERYDAY + f"figures: {{f: {{{keys}}}}}")


def test_a_parameter_without_a_truth_changes_only_its_own_panels(project):
    config = """
        experiments:
          e:
            distributions: norm
            sample_sizes: [5, 9]
            statistics: median
            estimators: {first: "mine.py:first"}
    """
    labels = [axes.get_ylabel() for axes in figure_of(project, config).axes]
    assert labels == ["Bias", "RMSE", "Median", "SD"]


def test_a_count_beside_probabilities_gives_no_panel_with_one_tick(project):
    config = """
        experiments:
          e:
            distributions: norm
            sample_sizes: 20
            contamination: [{count: 1, value: 50}, {probability: [0.01, 0.1], value: 9}]
            statistics: median
    """
    for axes in figure_of(project, config).axes:
        assert len(axes.lines[0].get_xdata()) == 3


def test_a_wild_value_is_marked_at_the_edge_and_does_not_stretch_the_axis(project):
    config = """
        experiments:
          e:
            distributions: norm
            sample_sizes: [3, 5, 9]
            estimators: {wild: {function: "mine.py:wild", estimates: mean}}
        figures: {f: {measures: mse}}
    """
    figure = figure_of(project, config)
    assert figure.axes[0].get_ylim()[1] < 10
    assert "beyond the axis" in legend_of(figure)


def test_one_sided_intervals_run_to_the_edge_of_a_zip_plot(project):
    config = """
        experiments:
          e:
            distributions: norm
            sample_sizes: 3
            estimators: {own: {function: "mine.py:one_sided", estimates: mean, limits: true}}
        figures: {f: {kind: zip}}
    """
    (axes,) = figure_of(project, config, replications=100).axes
    covering, missing = (lines.get_segments() for lines in axes.collections)
    assert len(missing) == (project.estimates()["own"] > 1.645).sum() > 0
    assert {segment[1, 0] for segment in covering} == {axes.get_xlim()[1]}


def test_a_method_that_often_fails_does_not_win_the_map(project):
    config = """
        experiments:
          e:
            distributions: norm
            sample_sizes: 25
            statistics: mean
            estimators: {fragile: {function: "mine.py:fragile", estimates: mean}}
        figures: {f: {kind: map}}
    """
    figure = figure_of(project, config)
    assert figure.axes[0].texts[0].get_text() == "mean †"
    assert "failed" in figure.get_supxlabel()


def test_a_test_with_almost_no_power_does_not_win_the_map(project):
    config = """
        experiments:
          e:
            distributions: {name: norm, loc: 0.1}
            sample_sizes: 4
            statistics: mean
            test: {null_distribution: norm, alternative: greater}
        figures: {f: {kind: map}}
    """
    figure = figure_of(project, config, replications=20_000)
    # The power is Φ(0.2 − 1.645) = 0.074, so the score is 0.024.
    assert figure.axes[0].texts[0].get_text() == "no power"

from contextlib import chdir

from madmoments.report.figures.map import draw

CONFIG = """
replications: 2000
experiments:
  t:
    distributions: {name: gamma, a: 2}
    contamination: {fraction: [0, 0.05], value: 1000}
    sample_sizes: 100
    statistics: [psi3, tau3]
    test: {null_distribution: norm, alternative: greater}
  e: {distributions: [norm, cauchy], sample_sizes: 30, statistics: [mean, median]}
figures:
  m: {kind: map, experiments: [t, e], highlight: [psi3, median]}
"""


def test_the_best_is_named_and_a_test_that_always_rejects_is_not_it(project):
    study = project.write(CONFIG).compute()
    with chdir(project.folder):
        panels = draw(study.figures[0], study.figures[0].experiment).axes
    tests, estimates = ([text.get_text() for text in axes.texts] for axes in panels)
    power, mse = project.summary("t"), project.summary("e")["mse"]
    gain = power["rejection"] - power["size"]
    assert power["rejection"][3] == 1
    assert tests == ["τ₃", f"ψ₃ {gain[0] / gain[1]:.0%}", "ψ₃", "ψ₃ 100%"]
    assert estimates == ["mean", f"median {mse[0] / mse[1]:.0%}", "median", "median 100%"]


def test_a_small_unit_does_not_win(project):
    study = project.write("""
        replications: 3000
        experiments:
          e: {distributions: norm, sample_sizes: 30, statistics: [l2, sd, phi2, psi3, tau3]}
        figures: {m: {kind: map}}
    """).compute()
    with chdir(project.folder):
        scales, *ratios = draw(study.figures[0], study.experiments[0]).axes
    assert project.summary()["mse"][:3].argmin() == 0
    assert scales.texts[0].get_text().removeprefix("≈ ") == "SD"
    assert [axes.texts[0].get_text() for axes in ratios] == ["ψ₃", "τ₃"]


def test_tests_that_always_reject_have_no_power(project):
    study = project.write("""
        replications: 200
        experiments:
          e:
            distributions: {name: gamma, a: 2}
            contamination: {fraction: 0.05, value: 1000}
            sample_sizes: 100
            statistics: [tau3, gamma3]
            test: {null_distribution: norm, alternative: greater}
        figures: {m: {kind: map, highlight: tau3}}
    """).compute()
    with chdir(project.folder):
        (axes,) = draw(study.figures[0], study.figures[0].experiment).axes
    assert [text.get_text() for text in axes.texts] == ["no power", ""]


def test_a_method_with_no_error_is_the_best(project):
    study = project.write("""
        replications: 200
        experiments:
          e:
            distributions: {name: binom, n: 2, p: 0.5}
            sample_sizes: 200
            statistics: [mean, median]
        figures: {m: {kind: map, highlight: [mean, median]}}
    """).compute()
    with chdir(project.folder):
        (axes,) = draw(study.figures[0], study.experiments[0]).axes
    assert project.summary()["mse"][1] == 0
    assert [text.get_text() for text in axes.texts] == ["median", "mean 0%, median 100%"]


def test_a_method_is_not_its_own_rival_among_the_clean_scenarios(project):
    study = project.write("""
        replications: 2000
        experiments:
          e:
            distributions: norm
            contamination: {fraction: [0, 0.1], value: [10, 50]}
            sample_sizes: 30
            statistics: [mean, median]
        figures: {m: {kind: map}}
    """).compute()
    with chdir(project.folder):
        (axes,) = draw(study.figures[0], study.experiments[0]).axes
    assert [text.get_text() for text in axes.texts[::2]] == ["mean", "median", "median"]

from contextlib import chdir

import numpy as np
import pytest

from madmoments.pipeline.launcher.locations import HOME, find_config
from madmoments.report.figures import write_figure
from madmoments.report.tables import write_table
from madmoments.study.config.unroll import read_config


def miniature(project, name, replications, keep=None, **changes):
    """The shipped study with fewer replications, and perhaps fewer experiments.

    Published numbers are dropped, because a miniature may lack their sample sizes.
    """
    path = find_config(name)
    config = read_config(path).config
    experiments = {
        key: each | changes | {"replications": replications, "published": None}
        for key, each in config["experiments"].items()
        if keep is None or key in keep
    }
    views = {} if keep is None else {"figures": {}, "tables": {}}
    return project.compute(path, experiments=experiments, **views)


@pytest.mark.parametrize(
    "name", [path.stem for path in sorted(HOME.glob("workflow/studies/*.yaml"))]
)
def test_each_runs_in_miniature(project, name, monkeypatch):
    # A PDF would draw each figure a second time. The tests of the figures cover that format.
    monkeypatch.setattr("madmoments.report.figures.FIGURE_FORMATS", ["png"])
    study = miniature(project, name, 60, sample_sizes=[50])
    with chdir(project.folder):
        for view in study.tables:
            write_table(view)
        for view in study.figures:
            write_figure(view)
    assert len(list(project.folder.glob("figures/*.png"))) == len(study.figures) > 0
    for experiment in study.experiments:
        assert project.summary(experiment.name)["failures"].sum() == 0


def test_contamination_agrees_with_an_independent_run(project):
    miniature(
        project,
        "contamination",
        10_000,
        keep=["contamination"],
        contamination={
            "fraction": 0.2,
            "distribution": {"name": "norm", "loc": [3, 50], "scale": 0.1},
        },
    )
    rows = project.summary("contamination").set_index(["contamination.loc", "parameter", "method"])
    for key, mse, rounding in [
        ((50, "loc", "mle"), 0.06, 0.005),
        ((50, "loc", "medad"), 0.28, 0.005),
        ((50, "scale", "mle"), 0.63, 0.005),
        ((50, "scale", "medad"), 0.58, 0.005),
        ((50, "scale", "quantile"), 10, 0.5),
        ((3, "loc", "mle"), 0.31, 0.005),
        ((3, "loc", "medad"), 0.28, 0.005),
    ]:
        assert abs(rows.loc[key, "mse"] - mse) < rounding + 4 * rows.loc[key, "mse_mcse"]


def test_intervals_cover_between_93_and_97_percent_at_500(project):
    path = find_config("coverage")
    shipped = read_config(path).config["experiments"]
    medad = shipped["medad"]
    mad = shipped["mad"]
    # Where both experiments have a distribution, they have the same samples. Joining their
    # statistics there gives the same estimates, but draws and sorts each sample only once.
    shared = [each for each in mad["distributions"] if each in medad["distributions"]]
    experiments = {
        "both": mad
        | {"distributions": shared, "statistics": medad["statistics"] + mad["statistics"]},
        "fits": shipped["fits"],
    }
    for name in ("medad", "mad"):
        rest = [each for each in shipped[name]["distributions"] if each not in shared]
        experiments[name] = shipped[name] | {"distributions": rest}
    for experiment in experiments.values():
        experiment.update(sample_sizes=[500], replications=10_000)
    project.compute(path, experiments=experiments, figures={})
    for name in experiments:
        assert project.summary(name)["coverage"].between(0.93, 0.97).all()


def test_the_rivals_efficiencies_agree_with_an_independent_run(project):
    changes = {"contamination": {"fraction": 0, "value": 0}, "sample_sizes": [25, 100]}
    miniature(project, "rivals", 10_000, keep=["cauchy"], **changes)
    rows = project.summary("cauchy").set_index(["method", "parameter"]).sort_index()
    for key, expected in {
        ("medad", "loc"): [0.81, 0.82],
        ("medad", "scale"): [0.76, 0.81],
        ("lmoments_t2", "loc"): [0.60, 0.58],
        ("lmoments_t2", "scale"): [0.80, 0.87],
        ("lmoments_t3", "loc"): [0.73, 0.70],
        ("lmoments_t3", "scale"): [0.88, 0.96],
    }.items():
        found = rows.loc[key].sort_values("n")
        assert (abs(found["efficiency"] - expected) < 0.005 + 3.5 * found["efficiency_mcse"]).all()


def test_classics_agrees_with_tukeys_efficiencies(project):
    # Tukey (1960), "A survey of sampling from contaminated distributions". The efficiencies of the
    # mean deviation to the SD are asymptotic, so the test keeps the study's n of 2,000.
    published = {0: 0.876, 0.002: 1.016, 0.01: 1.439, 0.05: 2.035, 0.1: 1.903}
    miniature(project, "classics", 4000, keep=["tukey"])
    rows = project.summary("tukey").query("method == 'delta2'").set_index("fraction")
    for probability, efficiency in published.items():
        row = rows.loc[probability]
        assert abs(row["variance_efficiency"] - efficiency) < 3 * row["variance_efficiency_mcse"]
    # A fixed share of 1% has an efficiency of 1.27, which this many replications must rule out.
    one_percent = rows.loc[0.01]
    assert one_percent["variance_efficiency"] - 1.27 > 3 * one_percent["variance_efficiency_mcse"]


def test_classics_agrees_with_published_variances_at_the_normal(project):
    # Each is n times the variance, over the squared mean for a scale, from 10⁷ replications.
    published = {
        # Park, Kim and Wang (2022), Communications in Statistics – Simulation and Computation 51,
        # 2619–2645, as tabulated in the R package rQCC.
        "median": {5: 1.43389, 10: 1.38327, 20: 1.47018},
        "hodges_lehmann": {5: 1.07541, 10: 1.07429, 20: 1.06204},
        # Akinshin (2022), "Finite-sample Rousseeuw-Croux scale estimators", arXiv:2209.12268.
        "sd": {10: 0.570024, 20: 0.532741},
        "phi2": {10: 1.363711, 20: 1.364088},
        "sn": {10: 1.119218, 20: 0.987487},
        "qn": {10: 0.899001, 20: 0.781262},
    }
    replications = 50_000
    miniature(project, "classics", replications, keep=["normal"], statistics=list(published))
    rows = project.summary("normal").set_index(["method", "n"])
    for method, by_size in published.items():
        for n, variance in by_size.items():
            row = rows.loc[method, n]
            error = row["n_variance_mcse"] * np.sqrt(1 + replications / 1e7)
            assert abs(row["n_variance"] - variance) < 3.5 * error, (method, n)

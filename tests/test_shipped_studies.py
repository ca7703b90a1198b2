from contextlib import chdir

import pytest

from madmoments.pipeline.launcher.locations import HOME, find_config
from madmoments.report.figures import write_figure
from madmoments.report.tables import write_table
from madmoments.study.config.unroll import read_config


def miniature(project, name, replications, keep=None, **changes):
    """The shipped study with fewer replications, and perhaps fewer experiments."""
    path = find_config(name)
    config = read_config(path).config
    experiments = {
        key: each | changes | {"replications": replications}
        for key, each in config["experiments"].items()
        if keep is None or key in keep
    }
    views = {} if keep is None else {"figures": {}, "tables": {}}
    return project.compute(path, experiments=experiments, **views)


@pytest.mark.parametrize(
    "name", [path.stem for path in sorted(HOME.glob("workflow/studies/*.yaml"))]
)
def test_each_runs_in_miniature(project, name):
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
    names = ["medad", "mad", "fits"]
    miniature(project, "coverage", 10_000, keep=names, sample_sizes=[500])
    for name in names:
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

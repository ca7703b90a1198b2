from contextlib import chdir

import pytest

from madmoments.report.problems import describe_problems
from madmoments.study.summary.csv_file import read_summary


def test_failures_are_counted_once_over_all_scenarios_and_parameters(project):
    project.write("def f(x): return (x[0], 1.0) if x[0] < 0 else 1 / 0", "mine.py")
    study = project.write("""
        replications: 40
        experiments:
          e:
            distributions: norm
            sample_sizes: [3, 4]
            estimators: {own: {function: "mine.py:f", estimates: [loc, scale]}}
    """).compute()
    with chdir(project.folder):
        (line,) = describe_problems(
            study.experiments[0], read_summary(study.experiments[0]), "study.yaml"
        )
    failures = project.estimates()["own.loc"].isna().sum()
    assert f"own failed in {failures} of 80 replications" in line


def _problems(project, study, experiment):
    with chdir(project.folder):
        rows = read_summary(experiment)
    return describe_problems(experiment, rows, "study.yaml", views=study.tables)


def test_a_shared_warning_is_printed_once_and_not_for_the_null_samples(project):
    study = project.write("""
        replications: 300
        experiments:
          e:
            distributions: expon
            sample_sizes: [10, 30]
            contamination: {fraction: 0.05, value: 9}
            statistics: [tau3, gamma3]
            test: {null_distribution: norm}
    """).compute()
    printed = {each.name: _problems(project, study, each) for each in study.experiments}
    (line,) = printed.pop("e")
    assert "rounds to 1 of 10 points" in line
    assert line.endswith("in 3 more rows, for gamma3 and tau3.")
    assert printed == {"e.null": [], "e.size": []}


def test_a_column_of_relative_and_absolute_variances_gets_a_warning(project):
    project.write("def f(x): return x.max() - x.min()", "mine.py")
    study = project.write("""
        replications: 20
        experiments:
          e:
            distributions: norm
            sample_sizes: 5
            statistics: [mean, sd]
            estimators: {unnamed: "mine.py:f", scale: {function: "mine.py:f", kind: scale}}
        tables:
          e: {measures: [n_variance]}
    """).compute()
    (line,) = _problems(project, study, study.experiments[0])
    assert "but not for unnamed." in line


@pytest.mark.parametrize(
    ("function", "baseline", "warned"),
    [
        ('"mine.py:f"', "sd", True),
        ('"mine.py:f"', "own", True),
        ('"mine.py:f"', "null", False),
        ('{function: "mine.py:f", kind: scale}', "sd", False),
        ('{function: "mine.py:f", estimates: quantile_0.9}', "sd", False),
    ],
)
def test_a_function_that_a_baseline_cannot_compare_gets_a_warning(
    project, function, baseline, warned
):
    project.write("def f(x): return x.max() - x.min()", "mine.py")
    study = project.write(f"""
        replications: 20
        experiments:
          e:
            distributions: norm
            sample_sizes: 5
            statistics: [sd]
            estimators: {{own: {function}}}
            baseline: {baseline}
    """).compute()
    lines = _problems(project, study, study.experiments[0])
    assert [line.startswith("e: no efficiency compares own with") for line in lines] == (
        [True] if warned else []
    )

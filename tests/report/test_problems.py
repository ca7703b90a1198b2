from contextlib import chdir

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

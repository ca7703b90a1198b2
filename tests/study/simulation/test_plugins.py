from contextlib import chdir

import numpy as np
import pytest
from numpy.testing import assert_allclose

from madmoments.errors import InputError
from madmoments.report.problems import describe_problems
from madmoments.study.summary.csv_file import read_summary

CODE = """
import numpy as np

def one(x):
    x.sort()
    return np.median(x)

def many(rows):
    return np.median(rows, axis=1)

def fragile(x):
    if x[0] > 1.5:
        raise ValueError("too large")
    return np.nan if x[0] < -1.5 else x[0]

def first(x):
    return x[0]

def fragile_many(rows):
    return np.array([fragile(x) for x in rows])

def wrong_shape(x):
    return x

def shifted(rng, size, shift):
    return rng.normal(shift, 1, size)
"""
CONFIG = """
replications: 300
experiments:
  e:
    distributions: [norm]
    sample_sizes: [11]
    statistics: [median]
    estimators:
      one: {function: "mine.py:one", estimates: median}
      many: {function: "mine.py:many", estimates: median, vectorized: true}
      first: mine.py:first
      fragile: mine.py:fragile
      fragile_many: {function: "mine.py:fragile_many", vectorized: true}
      wrong_shape: mine.py:wrong_shape
"""


@pytest.fixture
def project(project):
    return project.write(CODE, "mine.py").write(CONFIG)


def test_own_estimators_see_the_same_samples_as_ours(project):
    project.compute()
    table = project.estimates()
    assert_allclose(table["one"], table["median"])
    assert_allclose(table["many"], table["median"])


def test_failures_are_counted_and_can_be_replayed(project, command):
    project.compute()
    table, summary = project.estimates(), project.summary().set_index("method")
    failed = table[table["first"].abs() > 1.5]
    for name in ("fragile", "fragile_many"):
        assert summary.loc[name, "failures"] == len(failed) > 0
        assert summary.loc[name, "first_failure"] == failed["replication"].min()
        assert summary.loc[name, "error"] == failed[f"{name}.error"].iloc[0]
    assert "shape (11,)" in summary.loc["wrong_shape", "error"]

    raised = failed[failed["first"] > 0].iloc[0]
    out, err = command("replay", "study.yaml", "e", "norm-n11", str(raised["replication"]))
    assert f"sample: [{raised['first']}, " in out
    assert "fragile failed: ValueError: too large" in out
    assert 'mine.py", line 13' in err
    assert "'norm-n11'" in command("replay", "study.yaml", "e", "norm-n1", 1, status=1)[1]


@pytest.mark.parametrize("vectorized", ["true", "false"])
def test_own_sampler_with_a_swept_truth(project, vectorized):
    sampler = f"sampler: 'mine.py:shifted', shift: [0, 8], vectorized: {vectorized}"
    project.edit("[norm]", f"[{{{sampler}, truth: {{median: shift}}}}]").compute()
    summary = project.summary().query("method == 'median'")
    assert summary["truth"].tolist() == [0, 8]
    assert (np.abs(summary["bias"]) < 4 * summary["bias_mcse"]).all()


ONE = """
replications: 200
experiments:
  e:
    distributions: [norm]
    sample_sizes: [4]
    estimators:
      first: mine.py:first
      f: {function: "other.py:f", estimates: mean}
"""
IMPORTS = "import ctypes, os, random, time, warnings\nimport numpy as np\n"


def with_function(project, body, keys=""):
    project.write(ONE).edit("estimates: mean", f"estimates: mean{keys}")
    return project.write(f"{IMPORTS}def f(x):\n    {body}", "other.py")


def test_a_samplers_argument_is_no_statistics_truth(project):
    project.write("def draw(rng, size, mean): return rng.lognormal(mean, 1, size)", "draw.py")
    with_function(project, "return x.mean()").edit(
        "    estimators", "    statistics: mean\n    estimators"
    )
    project.edit("[norm]", "[{sampler: 'draw.py:draw', mean: 0}]").compute()
    assert project.summary()["truth"].isna().all()


def test_replay_matches_a_function_that_uses_random(project, command):
    with_function(project, "return x[0] + random.random()").compute()
    out, _ = command("replay", "study.yaml", "e", "norm-n4", 7)
    assert f"f: {project.estimates()['f'][6]}\n" in out


@pytest.mark.parametrize("vectorized", ["false", "true"])
def test_warnings_are_counted_by_replication(project, vectorized):
    body = "(x[..., 0] > 1).any() and warnings.warn('no convergence'); return x.mean(axis=-1)"
    (experiment,) = (
        with_function(project, body, f", vectorized: {vectorized}").compute().experiments
    )
    warned = project.estimates().query("first > 1")["replication"]
    _, row = rows = project.summary().to_dict("records")
    assert (row["warnings"], row["first_warning"], row["failures"]) == (len(warned), min(warned), 0)
    assert rows[0]["warnings"] == 0
    with chdir(project.folder):
        (line,) = describe_problems(experiment, read_summary(experiment), "study.yaml")
    assert f"warning in {len(warned)} of 200" in line
    assert line.endswith(f"replay study.yaml e norm-n4 {min(warned)}")


def test_missing_intervals_are_counted_and_a_negative_error_fails(project):
    body = "return x[0], np.nan if x[0] > 1 else np.inf if x[0] > 0 else 1 if x[0] > -1 else -1"
    (experiment,) = with_function(project, body, ", standard_errors: true").compute().experiments
    first, row = project.estimates()["first"], project.summary().iloc[1]
    assert (row["missing_intervals"], row["failures"]) == ((first > 0).sum(), (first <= -1).sum())
    assert "negative standard error" in row["error"]
    with chdir(project.folder):
        lines = describe_problems(experiment, read_summary(experiment), "study.yaml")
    assert f"{(first > 0).sum()} of the 200 estimates of f have no finite interval" in lines[1]


@pytest.mark.parametrize(
    ("fault", "event"),
    [
        ("os._exit(0)", r"ended its process \(exit status 0\)"),
        ("os.kill(os.getpid(), 9)", r"ended its process \(killed, perhaps for lack of memory\)"),
        ("ctypes.PyDLL(None).sleep(20)", "passed the time_limit of 1 s"),  # holds the interpreter
    ],
)
def test_a_crash_or_a_hang_is_named(project, fault, event):
    with_function(project, "return 0").compute()
    culprit = project.estimates().query("first > 2")["replication"].min()
    with_function(project, f"return {fault} if x[0] > 2 else 0")
    words = f"f {event} in replication {culprit} .* replay study.yaml e norm-n4 {culprit}$"
    with pytest.raises(InputError, match=words):
        project.compute(**{"time_limit": 1} if "sleep" in fault else {})

import numpy as np
import pytest
from numpy.testing import assert_allclose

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
    out, err = project.run("replay", "study.yaml", "e", "norm-n11", str(raised["replication"]))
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

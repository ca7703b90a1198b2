"""What is read from several shards agrees with the same files read as one table by pandas."""

from madmoments.study.store import parquet

CONFIG = """
replications: 30
shard_size: 10
experiments:
  e: {distributions: norm, sample_sizes: [5], estimators: {first: "mine.py:first"}}
"""
CODE = """
import warnings

def first(x):
    if x[0] > 0:
        warnings.warn(f"positive: {x[0]}")
    return x[0]
"""


def test_warnings_are_counted_over_all_shards(project, monkeypatch):
    (experiment,) = project.write(CONFIG).write(CODE, "mine.py").compute().experiments
    positive = project.estimates().query("first > 0")
    assert positive.index[0] < 10 < 20 < positive.index[-1]
    monkeypatch.chdir(project.folder)
    assert parquet.warnings_of(experiment, experiment.scenarios[0]) == {
        "first": (len(positive), positive.index[0], positive["first.warning"].iloc[0])
    }

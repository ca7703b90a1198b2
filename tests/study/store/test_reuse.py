"""Estimates are computed again when their numbers would change, and only then."""

import errno
import json

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from madmoments.errors import InputError
from madmoments.study.simulation import estimators
from madmoments.study.store import parquet, records
from madmoments.study.summary.csv_file import summarise

CONFIG = """
replications: 300
shard_size: 100
experiments:
  e:
    distributions: [cauchy]
    sample_sizes: [2000]
    statistics: [median]
    estimators:
      top: {function: "mine.py:top", options: {shift: 0}}
"""
SPOT_CHECK = 10  # calls: the first 8 replications, the least and the greatest
CODE = """
def top(x, shift):
    with open("calls", "a") as calls:
        calls.write(".")
    return x.max() + shift
"""


@pytest.fixture
def project(project):
    project.write(CONFIG).write(CODE, "mine.py").compute()
    return project.write("", "calls")


@pytest.fixture
def upgrade(monkeypatch):
    """Stands for another release of ours, in which the statistics pass through a function."""

    def install(change):
        evaluate = estimators.evaluate_statistics
        monkeypatch.setattr(records, "software_fingerprint", lambda: "another")
        monkeypatch.setattr(
            estimators, "evaluate_statistics", lambda *given: change(evaluate(*given))
        )

    return install


def assert_as_fresh(project, new_project):
    fresh = new_project()
    for name in ("study.yaml", "mine.py"):
        fresh.write((project.folder / name).read_text(), name)
    fresh.compute()
    pd.testing.assert_frame_equal(project.estimates(), fresh.estimates(), check_exact=True)


def test_new_estimators_are_computed_alone(project, new_project, capsys):
    project.write(
        f"import math\nK = 1\n{CODE}\ndef low(x): return x.min() + K * math.pi", "mine.py"
    )
    project.edit("shift):", "shift):\n    'The largest value.'  # and no more", "mine.py")
    project.write(f"{CONFIG}      low: mine.py:low").edit("[median]", "[median, psi3]").compute()
    assert project.calls() <= SPOT_CHECK
    assert "computing low, psi3 in 1 scenario: it is new" in capsys.readouterr().err
    assert not list(project.folder.glob(".madmoments/superseded/*/*"))
    assert_as_fresh(project, new_project)


@pytest.mark.parametrize(
    ("old", "new", "calls"), [("300", "350", 50), ("300", "120", 0), ("100", "70", 0)]
)
def test_stored_replications_serve_any_length_or_shard_size(project, new_project, old, new, calls):
    project.edit(old, new).compute()
    assert calls < project.calls() <= calls + SPOT_CHECK
    assert_as_fresh(project, new_project)


@pytest.mark.parametrize(
    ("name", "old", "new", "reason"),
    [
        ("mine.py", "    return", "    assert x[0]\n    return", "its code or options changed"),
        ("study.yaml", "shift: 0", "shift: 1", "its code or options changed"),
        ("study.yaml", "shard_size", "seed: 2\nshard_size", "the seed or the sampler changed"),
    ],
)
def test_a_change_is_computed_and_undone_for_free(project, capsys, name, old, new, reason):
    shards = project.shards()
    project.edit(old, new, name).compute()
    assert project.calls() >= 300
    assert f"top in 1 scenario: {reason}" in capsys.readouterr().err
    project.edit(new, old, name).write("", "calls").compute()
    assert project.shards() == shards
    assert project.calls() <= SPOT_CHECK


def test_an_upgrade_that_only_moves_rounding_keeps_every_file(project, upgrade, capsys):
    shards = project.shards()
    upgrade(lambda values: values * (1 + 1e-10))
    project.compute()
    assert project.shards() == shards
    assert 0 < project.calls() < 15
    assert "median, top pass a spot check" in capsys.readouterr().err


@pytest.mark.parametrize("where", ["everywhere", "in the most extreme replication"])
def test_an_upgrade_that_changes_a_method_computes_that_one(project, upgrade, capsys, where):
    before = project.estimates()["median"]
    assert before.idxmax() > 32  # past the first block
    least = before.max() if "extreme" in where else -np.inf
    upgrade(lambda values: values + 1e-6 * (values >= least))
    project.compute()
    assert project.estimates()["median"].equals(before + 1e-6 * (before >= least))
    assert project.calls() < 15
    assert "computing median in 1 scenario: a spot check shows" in capsys.readouterr().err


def test_an_upgrade_that_changes_only_the_smallest_estimate_is_noticed(project, upgrade):
    before = project.estimates()["median"]
    upgrade(lambda values: values - 1e-6 * (values <= before.min()))
    project.compute()
    assert project.estimates()["median"].equals(before - 1e-6 * (before <= before.min()))


def test_a_large_location_hides_no_change(project, upgrade):
    project.edit("[cauchy]", "[{name: cauchy, loc: 1e9}]").compute()
    before = project.estimates()["median"]
    upgrade(lambda values: values + 0.01)
    project.compute()
    assert project.estimates()["median"].equals(before + 0.01)


def test_a_shard_says_what_made_it(project):
    metadata = pq.read_schema(next(project.folder.glob("results/e/estimates/*"))).metadata
    assert json.loads(metadata[b"madmoments.versions"])["numpy"] == np.__version__
    assert set(json.loads(metadata[b"madmoments.methods"])) == {"median", "top"}


def test_a_newer_format_is_refused_and_left_alone(project, monkeypatch):
    shards = project.shards()
    monkeypatch.setattr(parquet, "FORMAT_VERSION", b"0")
    with pytest.raises(InputError, match="a newer madmoments"):
        project.compute()
    assert project.shards() == shards


def test_a_passing_fault_of_the_system_loses_nothing(project, monkeypatch):
    (experiment,), shards = project.compute().experiments, project.shards()

    def fail(*_):
        raise OSError(errno.EMFILE, "Too many open files")

    monkeypatch.chdir(project.folder)
    monkeypatch.setattr(parquet.pa, "OSFile", fail)
    for step in (project.compute, lambda: summarise(experiment)):
        with pytest.raises(OSError, match="Too many"):
            step()
        assert project.shards() == shards


@pytest.mark.parametrize("damage", ["truncate", "alter"])
def test_a_damaged_shard_is_never_summarised(project, new_project, monkeypatch, damage):
    (experiment,) = project.compute().experiments
    path = project.folder / "results/e/estimates" / min(project.shards())
    content, value = path.read_bytes(), project.estimates()["top"].to_numpy()[0].tobytes()
    path.write_bytes(content[:700] if damage == "truncate" else content.replace(value, bytes(8)))
    monkeypatch.chdir(project.folder)
    with pytest.raises(InputError, match="damaged"):
        summarise(experiment)
    assert len(list(project.folder.glob(".madmoments/superseded/e/*.damaged"))) == 1
    project.compute()
    assert 100 < project.calls() <= 100 + 2 * SPOT_CHECK  # it has run twice
    assert_as_fresh(project, new_project)

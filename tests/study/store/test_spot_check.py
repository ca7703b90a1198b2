"""A plug-in's stored estimates are checked in every run, whatever the plug-in reads."""

from contextlib import chdir

import pytest

from madmoments.pipeline.snakefile.session import plugins_are_current

CONFIG = """
replications: 30
shard_size: 10
experiments:
  e: {distributions: norm, sample_sizes: 5, estimators: {f: "mine.py:f"}}
"""
CODE = """
import os, warnings, numpy as np
def f(x): return x.mean() + float(os.environ.get("SHIFT", 0))
def draw(rng, size): return rng.normal(size=size) + float(os.environ.get("MOVE", 0))
def unseeded(x): return np.random.default_rng().normal()
OFFSET = np.random.default_rng().normal()
def unseeded_at_load(x): return OFFSET
SEEN = []
def warns_once(x):
    if not SEEN:
        SEEN.append(warnings.warn("compiling"))
    return x[0]
"""


@pytest.fixture
def project(project):
    return project.write(CONFIG).write(CODE, "mine.py")


def is_current(project, study):
    with chdir(project.folder):
        return plugins_are_current(study, study.experiments[0])


@pytest.mark.parametrize("variable", ["SHIFT", "MOVE"])
def test_an_untracked_change_is_computed_once_and_undone_for_free(project, monkeypatch, variable):
    study = project.edit("norm,", '{sampler: "mine.py:draw"},').compute()
    before, first_shards = project.estimates()["f"].to_numpy(), project.shards()
    assert is_current(project, study)

    monkeypatch.setenv(variable, "9")
    assert not is_current(project, study)
    project.compute()
    assert project.estimates()["f"].to_numpy() == pytest.approx(before + 9)
    second_shards = project.shards()
    project.compute()
    assert project.shards() == second_shards

    monkeypatch.delenv(variable)
    project.compute()
    assert project.shards() == first_shards


def test_an_unseeded_estimator_is_kept_with_a_warning(project, capsys):
    study = project.edit("py:f", "py:unseeded").compute()
    shards = project.shards()
    assert is_current(project, study)
    project.compute()
    assert project.shards() == shards
    assert capsys.readouterr().err.count("no spot check can test f") == 2


def test_randomness_at_loading_is_named_as_a_possible_cause(project, capsys):
    project.edit("py:f", "py:unseeded_at_load").compute()
    project.compute()
    assert "If this recurs in every run" in capsys.readouterr().err


def test_a_warning_at_the_first_call_is_no_change(project):
    project.edit("py:f", "py:warns_once").edit("sizes: 5", "sizes: [5, 6]")
    assert is_current(project, project.compute(workers=2))


def test_the_command_checks_a_finished_study(project, monkeypatch):
    run = ["run", "study.yaml", "--", "results/e/estimates-index/0.json"]
    project.run(*run)
    before = project.estimates()["f"].to_numpy()
    monkeypatch.setenv("SHIFT", "9")
    assert "computing f in 1 scenario: a spot check" in project.run(*run)[1]
    assert project.estimates()["f"].to_numpy() == pytest.approx(before + 9)

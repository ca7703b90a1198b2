"""Only what changed is recomputed."""

import os
import shutil
import subprocess
import sys

import pytest

CONFIG = """
replications: 50
experiments:
  e: {distributions: cauchy, sample_sizes: [10, 20], fit: {family: cauchy, methods: [mle, medad]}}
  own: {distributions: cauchy, sample_sizes: [10], estimators: {low: "mine.py:low"}}
figures:
  f: {experiment: e, measures: mse, title: Before}
  g: {experiment: own, measures: median}
"""
CODE = """
import numpy

def low(x):
    import levels
    return numpy.quantile(x, levels.LEVEL)
"""
RECEIPTS = ["--", ".madmoments/receipts/e/0.txt", ".madmoments/receipts/own/0.txt"]


@pytest.fixture(scope="module")
def finished(new_project):
    project = new_project().write(CONFIG).write("LEVEL = 0.1", "levels.py")
    project.write(CODE, "mine.py").run("run", "--configfile", "study.yaml")
    return project


@pytest.fixture
def project(project, finished):
    """A moved copy of a finished study."""
    shutil.copytree(finished.folder, project.folder, dirs_exist_ok=True)
    return project


def test_a_users_study_runs_alone_also_through_plain_snakemake(project, finished, checkout):
    command = [sys.executable, "-m", "snakemake", "-s", checkout / "Snakefile", "--cores", "2"]
    command += ["--configfile", "study.yaml", "--config", "replications=60"]
    ended = subprocess.run(command, cwd=project.folder, check=True, capture_output=True)
    assert b"profiles/default" in ended.stderr
    assert set(project.summary()["replications"]) == {60}
    for each in (project, finished):
        names = {path.stem for path in (each.folder / "results").iterdir()}
        assert names == {"e", "own", "report", "provenance"}


def test_additions_and_removals_leave_finished_scenarios_alone(project, finished):
    project.edit("[10, 20]", "[15, 20]").compute()
    assert set(project.estimates()["n"]) == set(project.summary()["n"]) == {15, 20}
    assert len(finished.shards().items() & project.shards().items()) == 1
    project.write(CONFIG).compute()
    assert project.shards() == finished.shards()


def test_reordering_and_restyling_simulate_nothing(project, finished):
    project.edit("[10, 20]", "[20, 10]").edit("mle, medad", "medad, mle").edit("Before", "After")
    project.run("run", "study.yaml", "--", "figures/f.png")
    assert project.shards() == finished.shards()
    assert len({(each.folder / "figures/f.png").read_bytes() for each in (project, finished)}) == 2
    logs = [each.folder / "logs/simulate/e/0.log" for each in (project, finished)]
    assert logs[0].stat().st_mtime_ns == logs[1].stat().st_mtime_ns


def test_editing_our_code_reruns_what_used_it(project, finished, checkout):
    copy = project.folder / "copy"
    for folder in ("src", "workflow", "profiles"):
        shutil.copytree(checkout / folder, copy / folder)
    shutil.copy(checkout / "Snakefile", copy)
    project.edit('"phi2": 1.0', '"phi2": 2.0', "copy/src/madmoments/fitting/families/cauchy.py")
    project.run("run", "study.yaml", *RECEIPTS, env=os.environ | {"PYTHONPATH": str(copy / "src")})
    assert project.estimates()["medad.scale"].equals(finished.estimates()["medad.scale"] / 2)
    assert project.shards("own") == finished.shards("own")


def test_what_is_lost_is_made_again_and_what_is_left_over_is_named(project, finished):
    project.edit("  g: {experiment: own, measures: median}\n", "").edit("  own: {", "  # {")
    (project.folder / "results/e.md").unlink()
    os.truncate(project.folder / "results/e/estimates" / min(project.shards()), 700)
    out, err = project.run("run", "study.yaml")
    assert "medad, mle in 1 scenario: a file was damaged" in err
    assert project.estimates().equals(finished.estimates())
    assert len(finished.shards().items() & project.shards().items()) == 1
    assert "MedAD" in (project.folder / "results/e.md").read_text("utf-8")
    names = "figures/g.pdf, figures/g.png, results/own, results/own.csv, results/own.md"
    assert f"no longer part of the study: {names}" in out


def test_a_bad_config_gets_one_line_before_any_work(new_project):
    project = new_project().write(CONFIG).edit("sample_sizes: [10, 20]", "sizes: 3")
    out, err = project.run("run", "study.yaml", status=1)
    assert (out, err.count("\n")) == ("", 1)
    assert err.startswith("Error: study.yaml:4: experiments.e.sizes: unknown key")
    assert not (project.folder / "results").exists()


def test_editing_a_module_that_only_a_call_loads_reruns_what_used_it(new_project):
    project = new_project().write(CONFIG).write(CODE, "mine.py")
    for level in (0, 1):
        run = project.write(f"LEVEL = {level}", "levels.py").run
        _, err = run("run", "study.yaml", "--", ".madmoments/receipts/own/0.txt")
    assert "own: computing low in 1 scenario: levels.py changed" in err
    assert project.estimates("own")["low"].median() > 0

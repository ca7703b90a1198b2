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
SUMMARIES = ["--", "results/e/summary.csv", "results/own/summary.csv"]


@pytest.fixture(scope="module")
def finished(new_project):
    project = new_project().write(CONFIG).write("LEVEL = 0.1", "levels.py")
    code = "import numpy, levels\ndef low(x): return numpy.quantile(x, levels.LEVEL)"
    project.write(code, "mine.py").run("run", "--configfile", "study.yaml")
    return project


@pytest.fixture
def project(project, finished):
    """A moved copy of a finished study."""
    shutil.copytree(finished.folder, project.folder, dirs_exist_ok=True)
    return project


def test_a_users_study_runs_alone_also_through_plain_snakemake(project, finished, checkout):
    command = [sys.executable, "-m", "snakemake", "-s", checkout / "Snakefile", "--cores", "2"]
    command += ["--configfile", "study.yaml", "--config", "replications=60"]
    subprocess.run(command, cwd=project.folder, check=True, capture_output=True)
    assert set(project.summary()["replications"]) == {60}
    for each in (project, finished):
        names = {path.stem for path in (each.folder / "results").iterdir()}
        assert names == {"e", "own", "report", "provenance"}


def test_additions_leave_finished_scenarios_alone(project, finished):
    project.edit("[10, 20]", "[10, 15, 20]")
    project.edit("  own:", "  new: {distributions: norm, sample_sizes: 9, fit: cauchy}\n  own:")
    project.run("run", "study.yaml", *SUMMARIES, "results/new/summary.csv")
    assert finished.shards().items() < project.shards().items()
    assert project.shards("own") == finished.shards("own")
    assert set(project.summary()["n"]) == {10, 15, 20}


def test_reordering_and_restyling_simulate_nothing(project, finished):
    project.edit("[10, 20]", "[20, 10]").edit("mle, medad", "medad, mle").edit("Before", "After")
    project.run("run", "study.yaml", "--", "figures/f.png")
    assert project.shards() == finished.shards()
    assert len({(each.folder / "figures/f.png").read_bytes() for each in (project, finished)}) == 2
    logs = [each.folder / "logs/simulate/e/0.log" for each in (project, finished)]
    assert logs[0].stat().st_mtime_ns == logs[1].stat().st_mtime_ns


def test_a_removed_scenario_leaks_nowhere_and_comes_back_for_free(project, finished):
    project.edit("[10, 20]", "[20]").run("run", "study.yaml", *SUMMARIES[:2])
    assert set(project.estimates()["n"]) == set(project.summary()["n"]) == {20}
    project.write(CONFIG).compute()
    assert project.shards() == finished.shards()


@pytest.mark.parametrize(
    ("name", "old", "new"), [("mine.py", "x, ", "x - 1, "), ("levels.py", "1", "2")]
)
def test_editing_the_users_code_reruns_what_used_it(project, finished, name, old, new):
    project.edit(old, new, name).run("run", "study.yaml", *SUMMARIES)
    assert (project.estimates("own")["low"] != finished.estimates("own")["low"]).all()
    assert project.summary("own")["mean"][0] != finished.summary("own")["mean"][0]
    assert project.shards() == finished.shards()


def test_editing_our_code_reruns_what_used_it(project, finished, checkout):
    copy = project.folder / "copy"
    for folder in ("src", "workflow"):
        shutil.copytree(checkout / folder, copy / folder)
    shutil.copy(checkout / "Snakefile", copy)
    project.edit('"phi2": 1.0', '"phi2": 2.0', "copy/src/madmoments/fitting/families/cauchy.py")
    project.run("run", "study.yaml", *SUMMARIES, env=os.environ | {"PYTHONPATH": str(copy / "src")})
    assert project.estimates()["medad.scale"].equals(finished.estimates()["medad.scale"] / 2)
    assert project.shards("own") == finished.shards("own")


def test_a_deleted_output_is_made_again(project):
    project.run("run", "study.yaml")
    (project.folder / "results/e.md").unlink()
    project.run("run", "study.yaml")
    assert "MedAD" in (project.folder / "results/e.md").read_text("utf-8")


def test_a_bad_config_gets_one_line_before_any_work(new_project):
    project = new_project().write(CONFIG).edit("sample_sizes: [10, 20]", "sizes: 3")
    out, err = project.run("run", "study.yaml", status=1)
    assert (out, err.count("\n")) == ("", 1)
    assert err.startswith("Error: study.yaml:4: experiments.e.sizes: unknown key")
    assert not (project.folder / "results").exists()

"""Only what changed is recomputed."""

import json
import os
import re
import shutil
import subprocess
import sys
import time

import pytest

from madmoments import load_study
from madmoments.errors import InputError
from madmoments.study.folder import read_study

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
INDEXES = ["--", "results/e/estimates-index/0.json", "results/own/estimates-index/0.json"]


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
    project.run("run", "study.yaml", *INDEXES, env=os.environ | {"PYTHONPATH": str(copy / "src")})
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


def contents(project, *folders):
    """Map each file in some of a project's folders to its bytes."""
    found = {}
    for folder in folders:
        for path in (project.folder / folder).rglob("*"):
            if path.is_file():
                found[str(path.relative_to(project.folder))] = path.read_bytes()
    return found


def cut_in_half(path):
    """Keep the first half of a file's lines, or half of its only line."""
    content = path.read_bytes()
    lines = content.splitlines(keepends=True)
    path.write_bytes(b"".join(lines[: len(lines) // 2]) or content[: len(content) // 2])


def test_looking_changes_nothing_and_a_dry_run_lists_what_would_run(finished, tmp_path):
    before = contents(finished, "results", "figures", ".madmoments")
    assert read_study(finished.folder).config["replications"] == 50
    out, err = finished.run("run", "study.yaml", "--", "-n", "--config", "seed=2")
    assert re.search(r"^simulate +2$", out + err, re.MULTILINE)
    assert contents(finished, "results", "figures", ".madmoments") == before

    finished.run("run", "study.yaml", "--", "--report", str(tmp_path / "snakemake.html"))
    page = (tmp_path / "snakemake.html").read_text("utf-8")
    assert '"f.png"' in page
    assert '"e.csv"' in page
    assert contents(finished, "results", "figures", ".madmoments") == before
    assert finished.run("run", "study.yaml")[0].startswith("Nothing to be done")


def test_damaged_files_are_rebuilt_without_snakemakes_metadata(project, finished):
    shutil.rmtree(project.folder / ".snakemake")
    damaged = ["results/e/summary.csv", "figures/g.png", ".madmoments/closing.txt"]
    damaged += [".madmoments/plan.json", ".madmoments/simulate/own/0.json"]
    for name in damaged:
        cut_in_half(project.folder / name)
    tomorrow = time.time() + 24 * 60 * 60  # as if copied from a machine with a wrong clock
    os.utime(project.folder / "results/e/summary.csv", (tomorrow, tomorrow))
    out, _ = project.run("run", "study.yaml")
    assert "Figures    figures/" in out
    assert project.shards() == finished.shards()
    for name in ("results/e/summary.csv", "results/e.csv", "figures/g.png"):
        assert (project.folder / name).read_bytes() == (finished.folder / name).read_bytes()


@pytest.mark.parametrize("has_checksums", [True, False], ids=["today", "earlier version"])
def test_load_study_refuses_a_summary_that_is_cut_off_anywhere(project, has_checksums):
    if not has_checksums:
        record = json.loads((project.folder / "results/provenance.json").read_bytes())
        record.pop("checksums", None)
        project.write(json.dumps(record), "results/provenance.json")
    assert len(load_study(project.folder).summary) == 9
    summary = project.folder / "results/e/summary.csv"
    content = summary.read_bytes()
    line_ends = [match.end() for match in re.finditer(b"\n", content)]
    for length in [0, len(content) - 3, *line_ends[:-1]]:
        summary.write_bytes(content[:length])
        with pytest.raises(InputError, match=r"summary\.csv is incomplete"):
            load_study(project.folder)


def test_load_study_refuses_damaged_estimates_and_provenance(project):
    study = load_study(project.folder)
    assert len(study.estimates("e")) == 100
    shard = project.folder / "results/e/estimates" / min(project.shards())
    for damage in (cut_in_half, os.unlink):
        damage(shard)
        with pytest.raises(InputError, match="estimates is incomplete"):
            study.estimates("e")
    cut_in_half(project.folder / "results/provenance.json")
    with pytest.raises(InputError, match=r"provenance\.json is incomplete"):
        load_study(project.folder)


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
        _, err = run("run", "study.yaml", "--", "results/own/estimates-index/0.json")
    assert "own: computing low in 1 scenario: levels.py changed" in err
    assert project.estimates("own")["low"].median() > 0

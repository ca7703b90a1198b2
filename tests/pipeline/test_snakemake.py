"""Snakemake's options do what they say, and other workflows in the folder are left alone."""

import re
import subprocess
import sys
from base64 import urlsafe_b64encode

import pytest

CONFIG = """
replications: 20
experiments:
  e: {distributions: cauchy, sample_sizes: [10], statistics: median}
  f: {distributions: cauchy, sample_sizes: [11], statistics: median}
"""
RUN = ["run", "study.yaml", "--"]
INDEX = "results/e/estimates-index/0.json"


@pytest.fixture
def project(project):
    return project.write(CONFIG)


def test_another_workflows_marks_and_profile_play_no_part(project):
    marks = [".snakemake/locks/0.output.lock"]
    marks += [f".snakemake/incomplete/{urlsafe_b64encode(b'theirs.txt').decode()}"]
    for name in marks:
        project.write("theirs.txt", name)
    project.write("configfile: theirs.yaml", "profiles/default/config.yaml")
    project.write(CONFIG.replace("20", "7"), "theirs.yaml").run(*RUN, INDEX)
    assert all((project.folder / name).exists() for name in marks)
    assert len(project.estimates()) == 20


def test_forcing_computes_again_what_was_asked_for(project):
    project.compute()
    before = project.shards(), project.shards("f")
    project.run(*RUN, INDEX, "--forceall", "--touch")
    assert project.shards() == before[0]
    project.run(*RUN, INDEX, "--forceall")
    assert project.shards().keys() == before[0].keys()
    assert not project.shards().items() & before[0].items()
    assert project.shards("f") == before[1]


def test_deleting_all_output_reaches_the_estimates(project):
    project.compute(seed=2)
    project.compute()
    out, _ = project.run(*RUN, "--delete-all-output", "--dry-run")
    assert min(project.shards()) in out
    project.run(*RUN, "--delete-all-output")
    assert not list(project.folder.rglob("*.parquet"))


def test_lint_asks_only_for_conda_environments_and_is_no_unfinished_run(project):
    with project.start(*RUN, "--lint") as process:
        _, err = process.communicate(timeout=120)
    complaints = set(re.findall(r"^ +\* (.+):$", err, re.MULTILINE))
    assert complaints == {"Specify a conda environment or container for each rule."}
    assert "did not finish" not in err
    assert [path.name for path in (project.folder / ".madmoments").iterdir()] == ["lock"]


def test_use_as_a_module_is_refused_in_one_line(project, checkout):
    importer = f"""
        module study:
            snakefile: {str(checkout / "Snakefile")!r}

        use rule * from study
    """
    project.write(importer, "Snakefile")
    command = [sys.executable, "-m", "snakemake", "--cores=1"]
    ended = subprocess.run(command, cwd=project.folder, capture_output=True, encoding="utf-8")
    assert ended.returncode == 1
    (line,) = ended.stderr.splitlines()
    assert "cannot be a Snakemake module" in line


WINDOWS = """
import os, signal, socket, sys
import click, numpy, pandas, scipy.stats, subprocess  # which know the real platform
sys.modules["fcntl"] = sys.modules["resource"] = None
del signal.SIGUSR1, signal.SIGKILL, os.fork, os.pwrite, socket.AF_UNIX
from madmoments.cli.main import main
for line in ("--version", "describe x.csv", "fit x.csv --family norm", "run"):
    sys.argv[1:], sys.platform = line.split(), "win32" if line == "run" else sys.platform
    try:
        main()
    except SystemExit as end:
        print("status", end.code)
"""


def test_without_unix_the_commands_work_and_run_points_to_wsl(project, maize):
    project.write("\n".join(map(str, ["x", *maize])), "x.csv")
    command = [sys.executable, "-c", WINDOWS]
    ended = subprocess.run(command, cwd=project.folder, capture_output=True, encoding="utf-8")
    statuses = [line for line in ended.stdout.splitlines() if line.startswith("status")]
    assert statuses == ["status 0"] * 3 + ["status 1"], ended.stderr
    assert "WSL" in ended.stderr

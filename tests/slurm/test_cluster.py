import os
import signal
import subprocess

import pandas as pd
import pytest

CONFIG = """
replications: 4000
shard_size: 1000
shards_per_job: 4
experiments:
  e:
    distributions: [cauchy]
    sample_sizes: [25, 50]
    statistics: [psi3]
    fit: {family: cauchy, methods: [mle, mgof]}
"""
SLOW = """
import os, pathlib, time

def slow(x):
    if "SLURM_JOB_ID" in os.environ:  # its trial, before the run, is not a job
        pathlib.Path("running").touch()
        time.sleep(600)
    return 0
"""
# This cluster has no accounting database to ask.
RUN = ["run", "study.yaml", "--slurm", "--cores=2", "--", "--slurm-status-command=squeue"]


def jobs_of(project):
    queue = ["squeue", "--noheader", "--states=all", "--format=%T %C %m %l|%Z"]
    rows = [line.split("|") for line in subprocess.check_output(queue, text=True).splitlines()]
    return [job for job, folder in rows if folder == str(project.folder)]


@pytest.mark.slurm
def test_a_cluster_gives_the_local_results(new_project):
    local, cluster = (new_project("a study").write(CONFIG) for _ in range(2))
    local.run("run", "study.yaml")
    cluster.run(*RUN, "--slurm-init-seconds-before-status-checks=3")

    pd.testing.assert_frame_equal(cluster.estimates(), local.estimates(), check_exact=True)
    for name in ("results/e/summary.csv", "results/e.tex", "figures/e.png"):
        assert (cluster.folder / name).read_bytes() == (local.folder / name).read_bytes()
    jobs = jobs_of(cluster)
    assert len(jobs) == 6  # two simulations, a summary, the tables, a figure and the report
    assert jobs.count("COMPLETED 2 1800M 11:00") == 2


@pytest.mark.slurm
def test_ctrl_c_cancels_the_jobs_and_a_second_skips_the_wait(new_project, wait_until):
    project = new_project("a study").write(SLOW, "mine.py")
    project.write("""
        experiments:
          e: {distributions: norm, sample_sizes: [10], estimators: {slow: "mine.py:slow"}}
    """)
    with project.start(*RUN, "--slurm-init-seconds-before-status-checks=600") as process:
        try:
            wait_until((project.folder / "running").exists)
            os.killpg(process.pid, signal.SIGINT)
            wait_until(lambda: {job.split()[0] for job in jobs_of(project)} == {"CANCELLED"})
        finally:
            os.killpg(process.pid, signal.SIGINT)
        _, err = process.communicate(timeout=120)
    assert process.returncode == 130
    assert "Cancelling the cluster's jobs" in err
    assert "Traceback" not in err


def test_a_path_that_a_clusters_shell_would_expand_is_refused(command):
    assert "avoid quotes" in command("run", "--slurm", status=1)[1]


def test_a_python_that_jobs_could_not_start_is_refused(command, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", "/a b/python")
    monkeypatch.setattr("madmoments.pipeline.launcher.launch.HOME", tmp_path)
    assert "without spaces" in command("run", "--slurm", "--out", tmp_path, status=1)[1]

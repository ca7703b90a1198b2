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


@pytest.mark.slurm
def test_a_cluster_gives_the_local_results(new_project):
    local, cluster = (new_project("a study").write(CONFIG) for _ in range(2))
    local.run("run", "study.yaml")
    # This cluster has no accounting database to ask.
    options = ["--slurm-status-command=squeue", "--slurm-init-seconds-before-status-checks=3"]
    cluster.run("run", "study.yaml", "--slurm", "--cores=2", "--", *options)

    pd.testing.assert_frame_equal(cluster.estimates(), local.estimates(), check_exact=True)
    for name in ("results/e/summary.csv", "results/e.tex", "figures/e.png"):
        assert (cluster.folder / name).read_bytes() == (local.folder / name).read_bytes()
    queue = ["squeue", "--noheader", "--states=all", "--format=%T %C %m %l"]
    jobs = subprocess.check_output(queue, text=True).splitlines()
    assert len(jobs) == 6  # two simulations, a summary, the tables, a figure and the report
    assert jobs.count("COMPLETED 2 1800M 11:00") == 2


def test_a_path_that_a_clusters_shell_would_expand_is_refused(command):
    assert "avoid quotes" in command("run", "--slurm", status=1)[1]


def test_a_python_that_jobs_could_not_start_is_refused(command, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", "/a b/python")
    monkeypatch.setattr("madmoments.cli.run.HOME", tmp_path)
    assert "without spaces" in command("run", "--slurm", "--out", tmp_path, status=1)[1]

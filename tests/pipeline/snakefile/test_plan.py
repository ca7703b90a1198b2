"""The plan starts a job again only when it must, and names what earlier studies left behind."""

import os
from pathlib import Path

import pytest

from madmoments.pipeline.jobs import stages
from madmoments.pipeline.snakefile.plan import make_plan, write_plan
from madmoments.study.config.unroll import read_config

CONFIG = """
replications: 40
shard_size: 10
shards_per_job: 2
experiments:
  e: {distributions: norm, sample_sizes: [5], statistics: median}
"""


@pytest.fixture
def project(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    return project.write(CONFIG)


def plan():
    plan, _ = make_plan(read_config(Path("study.yaml")))
    write_plan(plan)
    return plan


def outdated_jobs():
    """List the jobs up to the tables that are out of date. The later ones are slow to run."""
    _, jobs = make_plan(read_config(Path("study.yaml")))
    quick = [job for job in jobs if job.stage not in ("figure", "audit", "report")]
    return [job for job in quick if not job.is_up_to_date()]


def run_outdated_jobs():
    """Do as a run would, and return the names of the jobs that ran."""
    plan()
    jobs = outdated_jobs()
    for job in jobs:
        job.write_design(job.design_file)
        workers = ["1"] if job.stage == "simulate" else []
        stages.run(job.stage, str(job.design_file), *workers)
    assert not outdated_jobs()
    return [f"{job.stage} {job.name}" for job in jobs]


def test_a_lost_shard_restarts_its_own_job_and_no_other(project):
    run_outdated_jobs()
    assert len(project.shards()) == 4
    second_shard = sorted(project.shards())[1]
    Path("results/e/estimates", second_shard).unlink()
    assert run_outdated_jobs() == ["simulate e/1"]


def cut_off(path):
    os.truncate(path, path.stat().st_size // 2)


def alter_unseen(path):
    """Change one byte, but neither the file's size nor its time."""
    status = path.stat()
    path.write_bytes(b"\xff" + path.read_bytes()[1:])
    os.utime(path, ns=(status.st_atime_ns, status.st_mtime_ns))


@pytest.mark.parametrize("damage", [Path.unlink, cut_off, alter_unseen])
def test_a_damaged_file_restarts_the_job_that_it_belongs_to(project, damage):
    run_outdated_jobs()
    shards = project.shards()
    jobs_of_file = {
        ".madmoments/plan.json": [],
        ".madmoments/simulate/e/0.json": ["simulate e/0"],
        ".madmoments/summarise/e.sha256": ["summarise e"],
        "results/e/estimates-index/1.json": ["simulate e/1"],
        "results/e/summary.csv": ["summarise e"],
        "results/e/samples/norm-n5.csv": ["samples e/norm-n5"],
        "results/e.tex": ["tables all"],
    }
    for name, jobs in jobs_of_file.items():
        damage(Path(name))
        assert run_outdated_jobs() == jobs, name
    assert project.shards() == shards


def test_the_tables_wait_only_for_the_summaries_that_they_show(project):
    project.edit("median", "median, test: {null_distribution: cauchy}")
    assert len(plan().summaries) == 3
    assert plan().summaries_in_tables == ["results/e/summary.csv"]


def test_the_summary_of_a_test_waits_for_the_estimates_under_its_null(project):
    project.edit("median", "median, test: {null_distribution: cauchy}")
    indexes = plan().indexes["e"]
    assert {Path(path).parts[1] for path in indexes} == {"e", "e.null", "e.size"}


def test_a_leftover_is_named_until_it_is_deleted(project):
    plan()
    Path("results/e").mkdir(parents=True)
    project.edit("  e: {", "  renamed: {")
    assert plan().leftovers == ["results/e"]
    assert plan().leftovers == ["results/e"]
    Path("results/e").rmdir()
    assert plan().leftovers == []

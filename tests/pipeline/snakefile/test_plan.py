"""The plan starts a job again only when it must, and names what earlier studies left behind."""

import json
from pathlib import Path

import pytest

from madmoments.pipeline.jobs import stages
from madmoments.pipeline.snakefile.plan import make_plan
from madmoments.study.config.unroll import read_config
from madmoments.study.files import receipt_file, spec_file

CONFIG = """
replications: 40
shard_size: 10
shards_per_job: 2
experiments:
  e: {distributions: norm, sample_sizes: [5], statistics: median}
"""
JOBS = ["e/0", "e/1"]


@pytest.fixture
def project(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    return project.write(CONFIG)


def plan():
    return make_plan(read_config(Path("study.yaml")))


def planned_specs():
    plan()
    return [spec_file("simulate", job).read_text() for job in JOBS]


def test_a_lost_shard_restarts_its_own_job_and_no_other(project):
    specs = planned_specs()
    for job, spec in zip(JOBS, specs, strict=True):
        stages.simulate(json.loads(spec), str(receipt_file(job)), "1")
    assert len(project.shards()) == 4
    assert planned_specs() == specs

    second_shard = sorted(project.shards())[1]
    Path("results/e/estimates", second_shard).unlink()
    first_spec, second_spec = planned_specs()
    assert first_spec == specs[0]
    assert second_spec != specs[1]


def test_the_summary_of_a_test_waits_for_the_estimates_under_its_null(project):
    project.edit("median", "median, test: {null_distribution: cauchy}")
    receipts = plan().receipts["e"]
    assert {Path(path).parent.name for path in receipts} == {"e", "e.null", "e.size"}


def test_a_leftover_is_named_until_it_is_deleted(project):
    plan()
    Path("results/e").mkdir(parents=True)
    project.edit("  e: {", "  renamed: {")
    assert plan().leftovers == ["results/e"]
    assert plan().leftovers == ["results/e"]
    Path("results/e").rmdir()
    assert plan().leftovers == []

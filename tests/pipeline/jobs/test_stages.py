"""The stages refuse to mix the results of different code."""

import json
from pathlib import Path

import pytest

from madmoments.errors import InputError
from madmoments.pipeline.jobs import stages
from madmoments.pipeline.snakefile.plan import make_plan, write_plan
from madmoments.study.config.unroll import read_config

CONFIG = """
replications: 10
experiments:
  e: {distributions: norm, sample_sizes: [5], estimators: {top: "mine.py:top"}}
"""
CODE = """
def top(x):
    import shifts
    return x.max() + shifts.SHIFT
"""


def test_a_helper_edited_after_the_simulation_stops_the_summary(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    project.write(CONFIG).write(CODE, "mine.py").write("SHIFT = 0", "shifts.py")
    plan, jobs = make_plan(read_config(Path("study.yaml")))
    write_plan(plan)
    designs = {}
    for job in jobs:
        job.write_design(job.design_file)
        designs[job.stage] = json.loads(job.design_file.read_text())
    stages.simulate(designs["simulate"], "1")
    stages.summarise(designs["summarise"])

    project.write("SHIFT = 1", "shifts.py")
    with pytest.raises(InputError, match=r"shifts\.py changed during the run"):
        stages.summarise(designs["summarise"])

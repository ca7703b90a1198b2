"""The stages refuse to mix the results of different code."""

import json
from pathlib import Path

import pytest

from madmoments.errors import InputError
from madmoments.pipeline.jobs import stages
from madmoments.pipeline.snakefile.plan import make_plan
from madmoments.study.config.unroll import read_config
from madmoments.study.files import receipt_file, spec_file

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


def read_spec(stage, name):
    return json.loads(spec_file(stage, name).read_text())


def test_a_helper_edited_after_the_simulation_stops_the_summary(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    project.write(CONFIG).write(CODE, "mine.py").write("SHIFT = 0", "shifts.py")
    make_plan(read_config(Path("study.yaml")))
    stages.simulate(read_spec("simulate", "e/0"), str(receipt_file("e/0")), "1")
    stages.summarise(read_spec("summarise", "e"))

    project.write("SHIFT = 1", "shifts.py")
    with pytest.raises(InputError, match=r"shifts\.py changed during the run"):
        stages.summarise(read_spec("summarise", "e"))

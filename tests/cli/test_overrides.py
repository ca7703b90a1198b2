"""Overrides reach a run, and the replay command that the run prints draws the same sample."""

import ast
import re
import shlex

import pytest

from madmoments.cli.overrides import given_overrides

CONFIG = """
replications: 5
experiments:
  e: {distributions: norm, sample_sizes: 3, estimators: {first: "mine.py:first"}}
  own: {distributions: norm, sample_sizes: 3, statistics: mean, replications: 7}
figures: {}
"""
CODE = """
def first(x):
    if x[0] > 1:
        raise ValueError(f"saw {x[0]:.12f}")
    return x[0]
"""


def test_a_run_with_overrides_prints_a_command_that_replays_its_failure(project, command):
    project.write(CONFIG).write(CODE, "mine.py")
    out, err = command("run", "study.yaml", "--seed", "2", "--replications", "1e2")
    assert len(project.estimates()) == 100
    assert "own keeps the 7 replications" in err
    assert "--seed 2 --replications 100" in (project.folder / "results/report.html").read_text()

    seen, replay = re.search(r"saw ([\d.]+).*: madmoments (replay .*)", out).groups()

    def first_value(arguments):
        sample = command(*arguments)[0].splitlines()[0].removeprefix("sample: ")
        return f"{ast.literal_eval(sample)[0]:.12f}"

    without_options = shlex.split(replay)[:5]
    assert first_value(shlex.split(replay)) == seen
    assert first_value([*without_options, "--config=seed=2", "--config=replications=100"]) == seen
    assert first_value([*without_options, "--replications=100"]) != seen


def test_settings_keep_their_types():
    settings = ["time_limit=1e-05", "title=a=b", "audit=false"]
    expected = {"time_limit": 0.00001, "title": "a=b", "audit": False, "seed": 0}
    assert given_overrides(0, None, settings) == expected


@pytest.mark.parametrize(
    ("option", "status", "cause"),
    [
        ("--config=seed", 1, "takes KEY=VALUE"),
        ("--config=title=[", 1, "not valid YAML"),
        ("--seed=1.5", 2, "--seed"),
        ("--replications=0", 2, "--replications"),
    ],
)
def test_a_faulty_override_is_refused(command, option, status, cause):
    assert cause in command("replay", "tails", "e", "s", "1", option, status=status)[1]

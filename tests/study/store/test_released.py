"""A folder that version 0.1 wrote opens whole."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

RELEASED = Path(__file__).with_name("released")


@pytest.fixture
def project(project):
    shutil.copytree(RELEASED, project.folder, dirs_exist_ok=True)
    (project.folder / "state").rename(project.folder / ".madmoments")
    return project.write("another-host 12", ".madmoments/lock")  # as it left every lock


def test_it_is_checked_and_not_simulated_again(project):
    estimates, summary = project.estimates(), project.summary()
    _, err = project.run("run", "study.yaml", "--", "results/e/summary.csv")
    assert "jittered, medad, median, mle, psi3 pass a spot check" in err
    assert "computing" not in err
    assert project.calls() < len(estimates) / 5
    pd.testing.assert_frame_equal(
        project.estimates().iloc[:, : estimates.shape[1]], estimates, check_exact=True
    )
    pd.testing.assert_frame_equal(project.summary().iloc[:, : summary.shape[1]], summary)
    assert not list(project.folder.glob(".madmoments/superseded/*/*"))


@pytest.mark.parametrize(
    ("name", "old", "new", "computed"),
    [
        ("mine.py", "0.01", "0.02", "jittered in 2 scenarios"),
        ("mine.py", "x[0] > 3", "False", "jittered in 2 scenarios"),
        ("mine.py", "-2, 2", "-3, 3", "jittered, medad, median, mle, psi3 in 1 scenario"),
        ("study.yaml", "experiments", "seed: 2\nexperiments", "mle, psi3 in 2 scenarios"),
    ],
)
def test_what_changed_meanwhile_is_computed(project, new_project, capsys, name, old, new, computed):
    project.edit(old, new, name)
    fresh = new_project()
    for each in ("mine.py", "study.yaml"):
        shutil.copy(project.folder / each, fresh.folder)
    project.compute()
    assert computed in capsys.readouterr().err
    fresh.compute()
    pd.testing.assert_frame_equal(project.estimates(), fresh.estimates(), rtol=1e-7)


def test_it_cannot_vouch_for_code_written_after_it_was_opened(project):
    project.edit("[median, psi3]", "[median]").compute()  # which leaves the old files set aside
    calls = project.calls()
    project.edit("    if x[0]", "    if x[0] == 0:\n        return 0\n    if x[0]", "mine.py")
    project.compute()
    assert project.calls() >= calls + 200

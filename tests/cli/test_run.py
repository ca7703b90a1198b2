"""What `madmoments run` prints once Snakemake has ended."""

import os

import pytest

from madmoments.study.files import FINAL_MESSAGE, PLAN


@pytest.mark.parametrize(
    ("option", "is_touch"),
    [("--touch", True), ("-t", True), ("-Ft", True), ("--tou", True), ("-Rreport", False)],
)
def test_touching_is_not_reported_as_a_finished_run(
    project, command, monkeypatch, option, is_touch
):
    project.write("").write("Finished.\n", FINAL_MESSAGE).write('{"leftovers": []}', PLAN)

    def renew_the_message(*arguments, **keywords):
        os.utime(project.folder / FINAL_MESSAGE, (1, 1))
        return 0

    monkeypatch.setattr("madmoments.cli.run.launch", renew_the_message)
    out, _ = command("run", "study.yaml", "--", option)
    assert ("marked none as done" in out) == is_touch
    assert ("Finished." in out) != is_touch

"""A refused config leaves the disk as it was."""

import pytest

import madmoments as mm
from madmoments.pipeline.launcher.launch import launch, output_folder


def test_a_refused_config_leaves_no_new_folder(tmp_path):
    config = tmp_path / "study.yaml"
    config.write_text("experimnts: {}")
    (tmp_path / "old").mkdir()
    with pytest.raises(mm.InputError, match="experimnts"):
        launch(config, tmp_path / "old/new/out", 1)
    assert list((tmp_path / "old").iterdir()) == []


def test_a_new_folder_that_holds_work_is_kept(tmp_path):
    work = tmp_path / "out/estimates.parquet"

    def fail_after_some_work():
        with output_folder(work.parent):
            work.touch()
            raise mm.InputError("a job failed")

    with pytest.raises(mm.InputError):
        fail_after_some_work()
    assert work.exists()

"""A file replaces another only when all of it is on the disk."""

import os

from madmoments.output.atomic import write_text


def test_the_new_content_is_flushed_while_the_old_file_is_still_in_place(tmp_path, monkeypatch):
    path = tmp_path / "table.csv"
    path.write_text("old")
    flushes = []

    def note_flush(descriptor):
        flushes.append((os.fstat(descriptor).st_size, path.read_text()))

    monkeypatch.setattr(os, "fsync", note_flush)
    write_text(path, "newer")
    assert flushes == [(len("newer"), "old")]
    assert path.read_text() == "newer"

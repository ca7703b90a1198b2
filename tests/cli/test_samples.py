"""The options for reading reach the reader, from both commands that take a file."""

import numpy as np
import pytest

from madmoments.cli.samples import read_samples

STACKED = "day,x\n1,2.5\n2,-999\n3,4.5\n4,1.5\n5,3.5\n\nYears\nday,x\n1,7\n2,9\n3,8\n"


@pytest.mark.parametrize("words", [["describe"], ["fit", "--family", "norm"]])
@pytest.mark.parametrize(
    ("options", "count"),
    [("--missing -999", 4), ("--keep -999", 5), ("--table 2", 3), ("--rows 4:6", 3)],
)
def test_ways_past_a_code(command, project, words, options, count):
    project.write(STACKED, "data.csv")
    arguments = [*words, "data.csv", "--column", "x"]
    assert "--missing -999, and if it is data, --keep -999" in command(*arguments, status=1)[1]
    out, err = command(*arguments, *options.split())
    assert f"x: {count} values used" in out
    assert "left out other tables" in err


def test_each_group_keeps_the_files_order(project, monkeypatch):
    monkeypatch.setattr("madmoments.data.formats.fast_path.BYTES_AT_EACH_END", 500)
    values = np.random.default_rng(0).normal(size=300)
    project.write("g,x\n" + "".join(f"{'ba'[at % 2]},{x}\n" for at, x in enumerate(values)), "d")
    found = [sample.values for sample in read_samples(project.folder / "d", by="g")]
    np.testing.assert_equal(found, [values[::2], values[1::2]])

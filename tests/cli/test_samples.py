"""The options for reading reach the reader, from both commands that take a file."""

import csv
import json

import numpy as np
import pytest

from madmoments.cli.samples import read_samples

CENTRES = ("median", "loc")
STACKED = "day,x\n1,2.5\n2,-999\n3,4.5\n4,1.5\n5,3.5\n\nYears\nday,x\n1,7\n2,9\n3,8\n"


@pytest.mark.parametrize("words", [["describe"], ["fit", "--family", "norm"]])
@pytest.mark.parametrize(
    ("options", "count"),
    [("--missing -999", 4), ("--keep -999", 5), ("--table 2", 3), ("--rows 4:6", 3)],
)
def test_ways_past_a_code(command, project, words, options, count):
    project.write(STACKED, "data.csv")
    arguments = [*words, "data.csv", "--column", "x"]
    assert "--missing -999; if it is data, pass --keep -999" in command(*arguments, status=1)[1]
    out, err = command(*arguments, *options.split())
    assert f"x: {count} values used" in out
    assert "left out other tables" in err


def test_each_group_keeps_the_files_order(project, monkeypatch):
    monkeypatch.setattr("madmoments.data.formats.fast_path.BYTES_AT_EACH_END", 500)
    values = np.random.default_rng(0).normal(size=300)
    project.write("g,x\n" + "".join(f"{'ba'[at % 2]},{x}\n" for at, x in enumerate(values)), "d")
    found = [sample.values for sample in read_samples(project.folder / "d", by="g")]
    np.testing.assert_equal(found, [values[::2], values[1::2]])


@pytest.mark.parametrize("words", [["describe"], ["fit", "--family", "norm", "--method", "mle"]])
def test_several_by_columns_give_a_group_for_each_combination(command, project, words):
    pairs = [("a, b", "c"), ("a", "b, c"), ("a", "c")]
    lines = [
        f'"{first}","{second}",{100 * place + value}\n'
        for value in (1, 2, 4, 6, 7)
        for place, (first, second) in enumerate(pairs)
    ]
    project.write("site,n,x\n" + "".join(lines), "data.csv")
    arguments = [*words, "data.csv", "--by", "site", "--by", "n", "--format"]
    from_json = json.loads(command(*arguments, "json")[0])
    from_csv = list(csv.DictReader(command(*arguments, "csv")[0].splitlines()))
    for rows in (from_json, from_csv):
        centres = [row for row in rows if row.get("statistic", row.get("parameter")) in CENTRES]
        assert [(row["by_site"], row["by_n"]) for row in centres] == pairs
        assert [row["group"] for row in centres] == ['"a, b", c', 'a, "b, c"', "a, c"]
        assert [float(row["estimate"]) for row in centres] == pytest.approx([4, 104, 204])


def test_the_same_by_column_twice_is_one(command, project):
    project.write('g,x\n"a, b",1\n"a, b",2\nc,4\nc,8\n', "data.csv")
    once = command("describe", "data.csv", "--by", "g", "--format", "csv")[0]
    assert once.startswith('column,group,statistic,n,estimate,se,ci_low,ci_high\nx,"a, b",median')
    assert command("describe", "data.csv", "--by", "g", "--by", "1", "--format", "csv")[0] == once

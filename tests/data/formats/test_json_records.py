"""JSON Lines, and JSON arrays of records or numbers."""

import json
from math import nan

import numpy as np
import pytest

from madmoments.errors import InputError

RECORDS = [
    {"status": 200, "ms": 1.234, "ok": True, "tags": [1], "time": {"db": 5}},
    {"ms": 8, "status": 404, "time": {"db": None}, "size": "12"},
    {"status": 200, "ok": False, "time": {"db": 7}},
]
LINES = "".join(json.dumps(record) + "\r\n" for record in RECORDS)


@pytest.mark.parametrize(
    "content",
    [LINES, LINES.encode("utf-16"), json.dumps(RECORDS), json.dumps(RECORDS, indent=2)],
    ids=["lines", "utf-16", "array", "indented"],
)
def test_records_are_rows_whatever_keys_they_have(read, content):
    table = read(content, by="status")
    expected = {"ms": [1.234, 8, nan], "time.db": [5, nan, 7], "size": [nan, 12, nan]}
    np.testing.assert_equal(table.numbers.to_dict("list"), expected)
    assert list(table.groups) == ["200", "404", "200"]


@pytest.mark.parametrize("indent", [None, 1])
def test_an_array_of_numbers_is_one_column(read, indent):
    table = read(json.dumps([1.234, None, -3, 2**70], indent=indent))
    np.testing.assert_equal(table.numbers.to_numpy(), [[1.234], [nan], [-3], [2.0**70]])


def test_rows_are_chosen_by_line(read):
    assert read('{"x": 1}\n\n{"x": 2}\n{"x": 3}\n', rows="3:").numbers["x"].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"x": 1}\n\n{"x": "slow"}\n{"x": 3}\n', "line 3, column 'x': 'slow' is not a number"),
        ('[\n{"x": 1},\n{"x": "slow"},\n{"x": 3}]', "line 3, column 'x'"),
        ('[{"x": 1}, {"x": "slow"}, {"x": 3}]', "row 2, column 'x'"),
        ('{"x": 1}\n{"x": 2}\n{"x": ', "line 3, character 7 is not valid JSON"),
        ('[{"x": 1},\n{"x": 2}', "line 2, .* not valid JSON"),
        ('[{"x": 1}]\n[{"x": 2}]', "line 2, .* not valid JSON"),
        ('{"a": [{"x": 1}, {"x": 2}], "b": [{"x": 5}, {"x": 6}]}', "JSON is not a table"),
        ('{"0": {"x": 1}, "1": {"x": 2}}', 'orient="records"'),
        ("[[1, 2], [3, 4]]", "JSON is not a table"),
        ("[]", "JSON is not a table"),
    ],
)
def test_refusals_give_the_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content, columns=["x"])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ('{"x": 1, "data": {"rows": [{"x": 5}, {"x": 6}]}}', "2 records under 'data.rows'"),
        ('[{"page": 1}, [{"x": 5}, {"x": 6}]]', "2 records in the inner array"),
        ('{"g": {"0": "a", "1": "b"}, "x": {"1": 6, "0": 5}}', "as pandas writes"),
    ],
)
def test_one_table_within_a_document_is_read_with_a_note(read, content, note):
    data = read(content)
    assert data.numbers.to_dict("list") == {"x": [5, 6]}
    assert note in data.notes[0]

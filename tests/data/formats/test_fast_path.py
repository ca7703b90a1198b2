"""The fast path is taken for regular files only, and changes no result."""

import pytest

from madmoments.data import read as reader


@pytest.mark.parametrize(
    ("line", "is_short"),
    [
        ("7,NA,b\n", True),
        ("\n", False),
        (",,\n", False),
        ("Total,5,b\n", False),
        ("# 7,5,b\n", False),
    ],
)
def test_a_regular_file_is_split_at_its_ends_only(read, monkeypatch, line, is_short):
    rows = "".join(f'{at},{at / 8},"a, {at % 2}"\n' for at in range(200))
    content = f"Title\nid,x,g\n{rows}{line}{rows}Total,1,\n"
    expected = read(content, columns=["x"], by="g")
    sizes, split = [], reader.split
    monkeypatch.setattr("madmoments.data.formats.fast_path.BYTES_AT_EACH_END", 500)
    monkeypatch.setattr(
        reader, "split", lambda text, *rest: sizes.append(len(text)) or split(text, *rest)
    )
    found = read(content, columns=["x"], by="g")
    assert found.numbers.equals(expected.numbers)
    assert (list(found.groups), found.notes) == (list(expected.groups), expected.notes)
    assert (max(sizes) < 1100) == is_short

"""The fast path is taken for regular files only, and changes no result."""

import pytest

from madmoments.data import read as reader


def record_split_sizes(monkeypatch):
    """Shorten the ends to 500 bytes, and return a list that gets the size of each text split."""
    sizes, split = [], reader.split
    monkeypatch.setattr("madmoments.data.formats.fast_path.BYTES_AT_EACH_END", 500)
    monkeypatch.setattr(
        reader, "split", lambda text, *rest: sizes.append(len(text)) or split(text, *rest)
    )
    return sizes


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
    sizes = record_split_sizes(monkeypatch)
    found = read(content, columns=["x"], by="g")
    assert found.numbers.equals(expected.numbers)
    assert (list(found.groups), found.notes) == (list(expected.groups), expected.notes)
    assert (max(sizes) < 1100) == is_short


NAMED = "".join(f"firm {at},{at},{at + 0.5}\n" for at in range(200))


@pytest.mark.parametrize(
    ("content", "count"),
    [
        (f"firm,x,y\n{NAMED}Total sales,19900,20000\n", 200),  # the sum needs the middle
        (f"firm,2001,2002\n{NAMED}firm,2001,2002\n{NAMED}", 400),
        (f"firm,x,y\n{NAMED}Total,19900,20000\n{NAMED}", 400),
    ],
    ids=["sum at the foot", "repeated years", "subtotal"],
)
def test_rows_that_depend_on_the_middle_are_classified_alike(read, monkeypatch, content, count):
    expected = read(content)
    monkeypatch.setattr("madmoments.data.formats.fast_path.BYTES_AT_EACH_END", 1500)
    found = read(content)
    assert len(found.numbers) == count
    assert found.notes == expected.notes


@pytest.mark.parametrize(("other", "is_short"), [("Eni", True), ("East Total", False)])
def test_a_category_that_sounds_like_a_total_keeps_the_fast_path(
    read, monkeypatch, other, is_short
):
    firms = ["Shell", "Total Energies", "Total Energies"] * 70
    rows = "".join(f"{firm},{at * at % 83}.5\n" for at, firm in enumerate(firms))
    content = f"firm,x\n{rows}{other},3.5\n{rows}"
    expected = read(content)
    sizes = record_split_sizes(monkeypatch)
    found = read(content)
    assert len(found.numbers) == 421
    assert found.notes == expected.notes
    assert (max(sizes) < 1100) == is_short


@pytest.mark.parametrize(
    ("cell", "count", "is_short"),
    [("Total", 400, False), (" average", 400, False), ("n.a.", 401, True), ("1e3", 401, True)],
)
def test_a_summary_is_seen_in_a_numeric_column_that_is_not_read(
    read, monkeypatch, cell, count, is_short
):
    content = f"firm,x,y\n{NAMED},{cell},20000\n{NAMED}"
    sizes = record_split_sizes(monkeypatch)
    assert len(read(content, columns=["y"]).numbers) == count
    assert (max(sizes) < 1100) == is_short

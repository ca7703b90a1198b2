"""A doubt about the decimal mark is put to the user, with the cell that caused it."""

import pytest

from madmoments.errors import InputError


def beside_decimal_points(cells):
    return "x\ty\n" + "".join(f"{row}.25\t{cell}\n" for row, cell in enumerate(cells))


def test_points_between_thousands_are_not_a_list_of_codes(read):
    table = read(beside_decimal_points(["12", "1.234.567", "14", "15"]))
    assert table.numbers["y"].tolist() == [12, 1234567, 14, 15]
    assert table.notes == ["line 3, column 'y': '1.234.567' reads as 1234567"]


def test_a_list_of_codes_is_cited_and_can_be_read_as_a_number(read):
    content = beside_decimal_points(["2", "1,3", "4", "1"])
    table = read(content)
    assert list(table.numbers) == ["x"]
    assert "'1,3' as a list of codes" in table.notes[0]
    assert table.notes[0].endswith("pass --column y")
    assert read(content, columns=["y"]).numbers["y"].tolist() == [2, 1.3, 4, 1]


def test_an_ambiguous_number_is_shown_with_both_of_its_values(read):
    both = r"if it is 1234, pass --decimal \.; if it is 1\.234, pass --decimal ,"
    with pytest.raises(InputError, match=both):
        read("x\n1,234\n2,345\n")


@pytest.mark.parametrize("odd", [["2,5,8"], ["2,C"], ["C", "Bd"]])
def test_a_column_of_codes_does_not_block_the_others(read, odd):
    content = beside_decimal_points([*["5", "6"] * 5, *odd, "5"])
    table = read(content)
    assert list(table.numbers) == ["x"]
    assert repr(odd[0]) in table.notes[0]
    with pytest.raises(InputError, match="is not a number"):
        read(content, columns=["y"])


@pytest.mark.parametrize("cells", [["12", "15", "1o", "19"], [*"01010101", "l", "0"]])
def test_a_mistyped_number_stops_and_the_error_offers_the_other_columns(read, cells):
    with pytest.raises(InputError, match=r"is not a number.*--column reads the other columns"):
        read(beside_decimal_points(cells))


def test_many_skipped_columns_are_counted_and_empty_unnamed_ones_are_not_mentioned(read):
    names = ",".join(f"t{number}" for number in range(40))
    rows = "".join(f"{value},,,{'a,' * 39}a\n" for value in (3, 8, 4))
    (note,) = read(f"x,,,{names}\n{rows}").notes
    assert note.startswith("skipped columns of text or blanks: t0, t1")
    assert note.endswith("t15 and 24 more")

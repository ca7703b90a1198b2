"""Workbooks, recognised by their content."""

import re
import zipfile
from datetime import date
from math import nan

import numpy as np
import openpyxl
import pytest

from madmoments.data import read_table
from madmoments.errors import InputError


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data"


def save_xlsx(path, **sheets):
    book = openpyxl.Workbook()  # its first sheet stays empty
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    book.save(path)


def test_xlsx_with_a_title_dates_and_numbers_as_text(path):
    rows = [["Losses"], [], ["day", "g", "x"], [date(2024, 1, 2), 1, 1.234], [None, None, "12%"]]
    save_xlsx(path, data=[*rows, [None, 2]])
    table = read_table(path, by="g")
    np.testing.assert_equal(table.numbers.to_dict("list"), {"x": [1.234, 0.12, nan]})
    assert list(table.groups) == ["1", "(missing)", "2"]


def test_xlsx_cells_stay_under_their_names(path):
    save_xlsx(path, data=[[None, "g", "x"], [None, "a", 1, "checked"], [None, "b", 2, "new"]])
    assert read_table(path).numbers.to_dict("list") == {"x": [1, 2]}


def test_decimal_mark_leaves_stored_numbers_alone(path):
    save_xlsx(path, data=[["x"], [1.234], ["2,5"]])
    with pytest.raises(InputError, match=r"row 3.*--decimal"):
        read_table(path)
    assert read_table(path, decimal=",").numbers["x"].tolist() == [1.234, 2.5]


def test_sheets(path):
    save_xlsx(path, north=[["x"], [1]], south=[["x"], [2]])
    assert "read sheet 'north'" in read_table(path).notes[0]
    assert read_table(path, sheet="South").numbers["x"].tolist() == [2]
    with pytest.raises(InputError, match="did you mean 'south'"):
        read_table(path, sheet="suoth")


def test_the_first_sheet_with_the_column_is_read(path):
    notes = [["Count", 2], ["Missing values are coded as", -1]]
    save_xlsx(path, notes=notes, north=[["x"], [1], [2]], south=[["y"], [3], [-1], [4]])
    assert read_table(path).numbers.to_dict("list") == {"x": [1, 2]}
    for options in {"columns": ["y"]}, {"table": 2}:
        np.testing.assert_equal(read_table(path, **options).numbers["y"].tolist(), [3, nan, 4])


def edit_part(path, part, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    parts[part], count = re.subn(old, new, parts[part])
    assert count
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


@pytest.mark.parametrize("saved", ["<v/>", "<v>0</v>"])
def test_a_formula_that_was_never_calculated_stops_its_column_only(path, saved):
    save_xlsx(path, data=[["x", "y"], [1, 5], [2, 6], ["=A2-1", 7]])
    edit_part(path, "xl/worksheets/sheet2.xml", "<v ?/>|<v></v>", saved)
    for columns in [], ["x"]:
        with pytest.raises(InputError, match=r"\(A4\) was never calculated"):
            read_table(path, columns=columns)
    assert read_table(path, columns=["y"]).numbers["y"].tolist() == [5, 6, 7]


def test_a_formula_that_was_calculated_may_be_zero(path):
    save_xlsx(path, data=[["x"], [1], ["=A2-1"]])
    edit_part(path, "xl/worksheets/sheet2.xml", "<v ?/>|<v></v>", "<v>0</v>")
    edit_part(path, "xl/workbook.xml", 'fullCalcOnLoad="1"', "")
    assert read_table(path).numbers["x"].tolist() == [1, 0]


def test_a_formulas_error_is_not_a_blank(path):
    save_xlsx(path, data=[["x"], [1], ["#N/A"], [2], ["#DIV/0!"]])
    with pytest.raises(InputError, match=r"row 5.*#DIV/0!.*--missing"):
        read_table(path)
    assert read_table(path, missing=["#DIV/0!"]).numbers["x"].count() == 2


def test_a_far_off_cell_leaves_the_table_and_its_row_numbers_alone(path):
    book = openpyxl.Workbook()
    book.active.append(["notes"])
    sheet = book.create_sheet("R&D")
    for address, value in {"A3": "x", "A4": 1, "A5": 2, "A7": 4, "DV1048576": "stray"}.items():
        sheet[address] = value
    book.save(path)
    table = read_table(path)
    assert table.numbers.to_dict("list") == {"x": [1, 2, 4]}
    assert "skipped row 1048576: 'stray'" in table.notes
    assert read_table(path, rows="5:7").numbers["x"].tolist() == [2, 4]


def test_a_far_off_cell_is_refused_before_it_takes_all_memory(path):
    save_xlsx(path, data=[["x"]] + [[1]] * 3000)
    edit_part(path, "xl/worksheets/sheet2.xml", 'r="A3001"', 's="0" r="XFD1048576"')
    with pytest.raises(InputError, match="cell XFD1048576, which is over the limit"):
        read_table(path)


def save_ods(path, *cells):
    name = '<table:table-cell office:value-type="string"><text:p>x</text:p></table:table-cell>'
    rows = "".join(f"<table:table-row>{cell}</table:table-row>" for cell in (name, *cells))
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="data">{rows}</table:table>')


def test_ods(path):
    def cell(value, formula="", shown=""):
        about = f'{formula} office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {about}><text:p>{shown}</text:p></table:table-cell>"

    formula = 'table:formula="of:=[.A2]*0"'
    save_ods(path, cell(1.234), cell(0, formula, "0"))
    assert read_table(path).numbers["x"].tolist() == [1.234, 0]
    for shown, message in ("", "row 3.*never calculated"), ("#DIV/0!", "row 3.*not a number"):
        save_ods(path, cell(1.234), cell(0, formula, shown))
        with pytest.raises(InputError, match=message):
            read_table(path)


def test_ods_counts_repeated_cells_only_up_to_the_last_filled_one(path):
    one = '<table:table-cell office:value-type="float" office:value="1"/>'
    blanks = '<table:table-cell table:number-columns-repeated="1023"/>'
    gap = f'</table:table-row><table:table-row table:number-rows-repeated="1000000">{blanks}'
    save_ods(path, one + blanks, one + gap)
    assert read_table(path).numbers["x"].tolist() == [1, 1]
    save_ods(path, one + gap, blanks + one)
    with pytest.raises(InputError, match="cell AMJ1000003, which is over the limit"):
        read_table(path)


def test_xls(checkout):
    table = read_table(checkout / "tests/data/formats/gauge.xls", by="site")
    np.testing.assert_equal(table.numbers.to_dict("list"), {"flow": [1.234, nan, 31]})


def test_damaged_file(path):
    save_xlsx(path, data=[["x"], [1.5]])
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="not an intact"):
        read_table(path)


def test_size_limit_counts_unpacked_bytes(path, monkeypatch):
    save_xlsx(path, data=[["x"]] + [[1.5]] * 2000)
    monkeypatch.setattr("madmoments.data.formats.source.MAX_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match="over the limit"):
        read_table(path)

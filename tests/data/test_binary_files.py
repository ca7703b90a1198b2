"""Workbooks and Parquet files, recognised by their content."""

from datetime import date, timedelta
from decimal import Decimal
from math import inf, nan

import numpy as np
import openpyxl
import pandas as pd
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


def save_parquet(path, **sheets):
    names, *rows = sheets["data"]
    pd.DataFrame(rows, columns=names).to_parquet(path)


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


def test_formulas_without_results_are_reported(path):
    save_xlsx(path, data=[["x"], [1], ["=A2*2"]])
    assert "formulas" in read_table(path).notes[0]


def test_parquet_types(path):
    columns = {
        "x": [inf, None],
        "count": [2**60 + 1, -999],
        "price": [Decimal("1.234"), None],
        "text": ["1,5", "NA"],
        "flag": [True, False],
        "wait": [timedelta(1), timedelta(2)],
        "list": [[1], [2]],
        "g": pd.Categorical(["a", None]),
    }
    pd.DataFrame(columns, index=[7, 3]).to_parquet(path, index=True)
    table = read_table(path, by="g", missing=["-999"])
    np.testing.assert_equal(
        table.numbers.to_dict("list"),
        {"x": [inf, nan], "count": [2.0**60, nan], "price": [1.234, nan], "text": [1.5, nan]},
    )
    assert list(table.groups) == ["a", "(missing)"]


@pytest.mark.parametrize("save", [save_xlsx, save_parquet])
def test_damaged_file(path, save):
    save(path, data=[["x"], [1.5]])
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="not an intact"):
        read_table(path)


@pytest.mark.parametrize("save", [save_xlsx, save_parquet])
def test_size_limit_counts_unpacked_bytes(path, save, monkeypatch):
    save(path, data=[["x"]] + [[1.5]] * 2000)
    monkeypatch.setattr("madmoments.data.source.MAX_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match="over the limit"):
        read_table(path)

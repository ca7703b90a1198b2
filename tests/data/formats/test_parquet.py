"""Parquet files, recognised by their content."""

from datetime import timedelta
from decimal import Decimal
from math import inf, nan

import numpy as np
import pandas as pd
import pytest

from madmoments.data import read_table
from madmoments.errors import InputError


@pytest.fixture
def path(tmp_path):
    return tmp_path / "data"


def save_parquet(path, **sheets):
    names, *rows = sheets["data"]
    pd.DataFrame(rows, columns=names).to_parquet(path)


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


def test_damaged_file(path):
    save_parquet(path, data=[["x"], [1.5]])
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="not an intact"):
        read_table(path)


def test_size_limit_counts_unpacked_bytes(path, monkeypatch):
    save_parquet(path, data=[["x"]] + [[1.5]] * 2000)
    monkeypatch.setattr("madmoments.data.formats.source.MAX_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match="over the limit"):
        read_table(path)


def test_a_missing_code_matches_in_single_precision(path):
    pd.DataFrame({"x": np.float32([1.5, -999.9, 2.5, inf])}).to_parquet(path)
    found = read_table(path, missing=["-999.9", "1e99"])
    assert found.numbers["x"].dropna().tolist() == [1.5, 2.5, inf]

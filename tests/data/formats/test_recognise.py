"""Formats that are refused by name, text that only resembles them, and tables that are too wide."""

import io
import pickle
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.io import savemat

from madmoments.errors import InputError

FRAME = pd.DataFrame({"x": [1.5, 2, 40]})


def saved(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def write_word(stream):
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("[Content_Types].xml", "")
        archive.writestr("word/document.xml", "")


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("Stata", FRAME.to_stata),
        ("Stata", lambda stream: FRAME.to_stata(stream, version=118)),
        ("Feather", FRAME.to_feather),
        ("pickle", lambda stream: pickle.dump([1.5], stream)),
        ("NumPy", lambda stream: np.save(stream, [1.5])),
        ("MATLAB", lambda stream: savemat(stream, {"x": [1.5]})),
        ("HTML", lambda stream: stream.write(FRAME.to_html().encode())),
        ("XML", lambda stream: FRAME.to_xml(stream, parser="etree")),
        ("Word", write_word),
        ("PDF", lambda stream: stream.write(b"%PDF-1.4\n1 0 obj\n")),
        ("HDF5", lambda stream: stream.write(b"\x89HDF\r\n\x1a\n")),
        ("RData", lambda stream: stream.write(b"RDX3\nX\n\0\0\0\3")),
        ("SPSS", lambda stream: stream.write(b"$FL2@(#) IBM SPSS")),
        ("7z", lambda stream: stream.write(b"7z\xbc\xaf\x27\x1c\0\4")),
    ],
)
def test_a_known_format_is_refused_by_name(read, name, write):
    with pytest.raises(InputError, match=f"this is [^;]*{name}"):
        read(saved(write))


@pytest.mark.parametrize(
    "top",
    [
        "[Data]\nx",
        '{"station": "north"}\nx',
        "<html><body><pre>\nx",
        "<html>\nx",
        "BZh9",
        "X",
        "CDF",
    ],
)
def test_text_that_begins_like_another_format_is_read(read, top):
    assert read(top + "\n1.5\n2\n40\n").numbers.iloc[:, 0].tolist() == [1.5, 2, 40]


def write_workbook(frame, stream):
    book = openpyxl.Workbook()
    for row in [list(frame), *frame.to_numpy().tolist()]:
        book.active.append(row)
    book.save(stream)


@pytest.mark.parametrize(
    "write",
    [
        lambda frame, stream: frame.to_csv(stream, index=False),
        lambda frame, stream: frame.to_json(stream, orient="records", lines=True),
        pd.DataFrame.to_parquet,
        write_workbook,
    ],
    ids=["text", "json", "parquet", "workbook"],
)
def test_only_the_columns_that_would_be_read_count_as_too_many(read, write, monkeypatch):
    monkeypatch.setattr("madmoments.data.formats.source.MAX_SAMPLES", 3)
    values = [1.5, 2, 40]
    frame = pd.DataFrame(dict.fromkeys("abcd", values) | {"name": ["p", "q", "r"]})
    wide = saved(lambda stream: write(frame, stream))
    with pytest.raises(InputError, match="4 columns of numbers are past the limit of 3"):
        read(wide)
    assert read(wide, columns=["c"]).numbers.to_dict("list") == {"c": values}
    assert list(read(wide, by="a").numbers) == ["b", "c", "d"]
    assert list(read(saved(lambda stream: write(frame.iloc[:, 1:], stream))).numbers) == list("bcd")


def test_one_line_of_numbers_is_not_a_wide_table(read, monkeypatch):
    monkeypatch.setattr("madmoments.data.formats.source.MAX_SAMPLES", 3)
    assert read("3.5 1.5 8 2 40\n").numbers.to_numpy().ravel().tolist() == [3.5, 1.5, 8, 2, 40]

"""Delimited text gives the numbers of the clean file, or an error that says what to do."""

import gzip
import io
import sys
from math import inf, nan

import numpy as np
import pytest

from madmoments.data import read_table
from madmoments.errors import InputError

CLEAN = "name,x,y\nZoë,1.5,10\nMüller,-2.25,20\nBob,1234.5,30\n"
X, Y = [1.5, -2.25, 1234.5], [10, 20, 30]
HEADER, BODY = CLEAN.split("\n", 1)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def assert_numbers(table, expected):
    np.testing.assert_equal(table.numbers.to_dict("list"), expected)
    assert set(table.numbers.dtypes) == {np.dtype(float)}
    assert not any("\n" in note for note in table.notes)


SAME_TABLE = {
    **{
        encoding: CLEAN.encode(encoding)
        for encoding in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
    },
    **{repr(mark): CLEAN.replace(",", mark) for mark in [";", "\t", "|", " ", "   ", ", "]},
    **{repr(end): CLEAN.replace("\n", end) for end in ["\r\n", "\r", "\n\n", "\n , ,\n", ",\n"]},
    "gzip": gzip.compress(CLEAN.encode()),
    "decimal comma": GERMAN,
    "decimal comma and spaces": GERMAN.replace(";", " "),
    "thousands point": GERMAN.replace("1234", "1.234"),
    "thousands space": GERMAN.replace("1234", "1\u00a0234"),
    "thousands comma": CLEAN.replace("1234.5", '"1,234.5"'),
    "comments": f'# a,"b\n#c\n{HEADER}\n# later\n{BODY}',
    "commented header": f"# made today\n# {CLEAN}",
    "title": f"Losses, by name, in 2024, final\n\n{CLEAN}",
    "padded details": f"Report,,\nRows,3,\n,,\n{CLEAN}",
    "separator line": f"sep=;\n{GERMAN}",
    "units": f"{HEADER}\n,kg,m\n{BODY}",
    "field widths": f"{HEADER}\n5s,8n,8n\n{BODY}",
    "totals": f"{CLEAN}Total,1233.75,60\n",
    "delimiters in a text": CLEAN.replace("Bob", '"B,o;b\n""the"" 2"'),
}


@pytest.mark.parametrize("columns", [(), (" X", "y")])
@pytest.mark.parametrize("form", SAME_TABLE)
def test_forms_of_one_table(read, form, columns):
    table = read(SAME_TABLE[form], columns=columns, by="name")
    assert_numbers(table, {"x": X, "y": Y})
    assert list(table.groups[:2]) == ["Zoë", "Müller"]


@pytest.mark.parametrize(
    ("content", "options", "expected"),
    [
        ("5", {}, {"column 1": [5]}),
        ("1.234\n2.345\n", {}, {"column 1": [1.234, 2.345]}),
        ("a,b\n1.234,1\n2.345,2\n", {}, {"a": [1.234, 2.345], "b": [1, 2]}),
        ("a,b\n1,234\n2,345\n", {}, {"a": [1, 2], "b": [234, 345]}),
        ("x\n1,5\n2,25\n", {}, {"x": [1.5, 2.25]}),
        ("1,5\n2\n", {}, {"column 1": [1.5, 2]}),
        ("1,5 2,5\n3,5 4,5\n", {}, {"column 1": [1.5, 3.5], "column 2": [2.5, 4.5]}),
        ("1,234\n2,345\n", {"decimal": ","}, {"column 1": [1.234, 2.345]}),
        ("1,234\n2,345\n", {"decimal": "."}, {"column 1": [1234, 2345]}),
        ("1,234\n2,345\n", {"delimiter": ",", "columns": ["2"]}, {"column 2": [234, 345]}),
        ("a;b\n1.234;0,5\n", {"columns": ["a"]}, {"a": [1234]}),
        ("a\tb\n1.234\t0,5\n", {"columns": ["a"]}, {"a": [1234]}),
        ("12 %\n7 %\n", {}, {"column 1": [0.12, 0.07]}),
        ("peak flow\n1\n2\n", {}, {"peak flow": [1, 2]}),
        ("Floods, by year\nflow\n1\n2\n", {}, {"flow": [1, 2]}),
        ("Results\n1 2 3\n4 5 6.5\n", {"columns": ["3"]}, {"column 3": [3, 6.5]}),
        ("NA\n1\n", {}, {"column 1": [nan, 1]}),
        ("#N/A\n1\n", {}, {"column 1": [nan, 1]}),
        ("Bob,NA\nAl,1\n", {}, {"column 2": [nan, 1]}),
        ("id,x\n#1,5\n#2,6\n", {}, {"x": [5, 6]}),
        ('"","x"\n"1",5\n"2",6\n', {}, {"x": [5, 6]}),
        ('"x"\n"1",5\n"2",6\n', {}, {"x": [5, 6]}),
        ('"day","x"\n"a","Mon",NA\n"b","Tue",0.5\n', {}, {"x": [nan, 0.5]}),
        ("x,x,X\n1,2,3\n", {}, {"x": [1], "x (2)": [2], "X": [3]}),
        ("land,2019,2020\nA,1,2\n", {"header": True}, {"2019": [1], "2020": [2]}),
        ("land,2019,2020\nA,1,2\n", {"columns": ["2020"]}, {"2020": [2]}),
        ("Site,7\nRows,1\nday,x\nMon,2\n", {"columns": ["x"]}, {"x": [2]}),
        ("x\tcodes\n1.25\t1,3\n2.5\t2\n", {}, {"x": [1.25, 2.5]}),
        ("x\n1\n-999.0\nLost\n", {"missing": ["-999", "lost"]}, {"x": [1, nan, nan]}),
        ("x,y\n1,2.5\n3\n4,5.5\n", {}, {"x": [1, 3, 4], "y": [2.5, nan, 5.5]}),
        ("x,y\n1,2\n3\n4,5\n", {}, {"x": [1, 3, 4], "y": [2, nan, 5]}),
    ],
)
def test_layouts(read, content, options, expected):
    assert_numbers(read(content, **options), expected)


def test_spellings_of_numbers(read):
    spellings = {"+5": 5, ".5": 0.5, "5.": 5, "−2E−3": -0.002, "1e999": inf, "-Inf": -inf}
    spellings |= {"1.1%": 0.011, "$1,234.50": 1234.5, "-$3": -3, "$-3": -3, "7 €": 7}
    spellings |= {"(4.5)": -4.5, "1'000": 1000, "n/a": nan, "NULL": nan, "-": nan, "": nan}
    spellings |= {"12.40K": 12400, "1.1k": 1100, "-$1.25M": -1.25e6, "(8.2B)": -8.2e9}
    table = read("g\tx\n" + "".join(f"a\t{cell}\n" for cell in spellings))
    assert_numbers(table, {"x": list(spellings.values())})


@pytest.mark.parametrize("mark", ".,")
def test_rounding_is_that_of_float(read, mark):
    rng = np.random.default_rng(1)
    cells = [f"{x:.22g}" for x in rng.normal(size=60_000) * 10.0 ** rng.integers(-320, 300, 60_000)]
    table = read("\n".join(["x", *cells]).replace(".", mark))
    assert table.numbers["x"].tolist() == list(map(float, cells))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("1,234\n2,345\n", {}, "ambiguous.*--decimal.*--delimiter"),
        ("1,5\n2,5\n", {}, "ambiguous.*--decimal.*--delimiter"),
        ("Weight, kg\n1,5\n2,5\n", {}, "ambiguous.*--decimal.*--delimiter"),
        ("x\n1,234\n2,345\n", {}, "line 2.*ambiguous.*--decimal"),
        ("g;x\na;1.234\n", {}, "line 2.*ambiguous.*--decimal"),
        ("x\tcodes\n1.234\t2,5\n2.345\t2\n3.456\t7\n", {}, "line 2.*ambiguous.*--decimal"),
        ("g;x\na;1,5\nb;2,5\nc;3.5\n", {}, "line 4.*'3.5'.*--decimal"),
        ('# c\n\ng,x\n"a\nb",1\n\nc,oops\nd,2\n', {}, "line 7, column 'x': 'oops'.*--missing"),
        ("x\noops\n1\n2\n", {}, "line 2.*'oops'"),
        ("g,x\na,oops\nb,1\nc,2\n", {}, "line 2.*'oops'"),
        ("x,y\noops\n1,2.5\n3,4.5\n", {}, "line 2.*'oops'"),
        ("1\n2\noops\n3\n", {}, "line 3.*'oops'"),
        ("x\n1\n10²\n", {}, "line 3"),
        ("id,17\n1,2.5\n2,3.5\n", {}, "line 1.*--header.*--no-header"),
        ("x\n1\n2\n", {"header": False}, "line 1.*'x'"),
        ("g,x\na,1\nb,2,5\nc,3\n", {}, "line 3 has 3 cell"),
        ("g,x\na,1,5\nb,2,5\n", {}, "line 2 has 3 cell"),
        ("g x y\na 1 2\nb 3\nc 4 5\n", {}, "line 3 has 2 cell"),
        ('g,x\na,1\n"b,2\nc,3\n', {}, "line 3.*quotes"),
        ("", {}, "no data"),
        ("x,y\n", {}, "no data"),
        ("a,b\nc,d\n", {}, "no column holds numbers"),
        (bytes(range(256)) * 9, {}, "binary"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], {}, "damaged"),
        ("loss\n1\n", {"columns": ["los"]}, "--column 'los'; did you mean 'loss'"),
        ("ab,AB\n1,2\n", {"columns": ["Ab"]}, "fits"),
        ("x,y\n1,\n", {"columns": ["y"]}, "'y' has no numbers"),
        (CLEAN, {"by": "group"}, "--by 'group'"),
        (CLEAN, {"encoding": "nope"}, "--encoding"),
        (CLEAN, {"encoding": "ascii"}, "--encoding"),
        (CLEAN, {"delimiter": "::"}, "--delimiter"),
        (CLEAN, {"decimal": ";"}, "--decimal"),
        (CLEAN, {"sheet": "a"}, "--sheet"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_errors(read, content, options, message):
    with pytest.raises(InputError, match=message) as error:
        read(content, **options)
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (CLEAN, "text or blanks: name"),
        (SAME_TABLE["cp1252"], "cp1252"),
        (SAME_TABLE["comments"], "3 comment"),
        (SAME_TABLE["units"], "skipped line 2"),
        (SAME_TABLE["totals"], "skipped line 5"),
        (SAME_TABLE["thousands comma"], "'1,234.5' reads as 1234.5"),
        ('g,x\n",1\nb,2\n",3\n', "lines 2 to 4"),
        ("x\n12%\n", "'12%' reads as 0.12"),
        ("1.5x\n2\n", "--no-header"),
        ("land,2019\nA,1\n", "--header"),
        ("g,x\na,1\nb\n", "too few cells, first line 3"),
    ],
)
def test_nothing_is_skipped_or_guessed_in_silence(read, content, note):
    assert note in "\n".join(read(content).notes)


def test_a_clean_file_has_no_notes(read):
    assert read(CLEAN, by="name").notes == []


def test_labels(read):
    table = read("g,x\n01,1\n,2\nNA,3\né,4\ne\u0301,5\n", by="G")
    assert list(table.groups) == ["01", "(missing)", "NA", "é", "é"]
    assert table.groups.index.equals(table.numbers.index)


def test_cyrillic_code_page(read):
    table = read("город;цена\nМосква;1,5\nНовосибирск;2,5\n".encode("cp1251"))
    assert_numbers(table, {"цена": [1.5, 2.5]})


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode("utf-16"))))
    assert_numbers(read_table("-"), {"x": X, "y": Y})


def test_paths_that_are_not_files(tmp_path):
    with pytest.raises(InputError, match="directory"):
        read_table(tmp_path)
    with pytest.raises(InputError, match=r"absent\.csv: No such file"):
        read_table(tmp_path / "absent.csv")


def test_size_limit(read, monkeypatch):
    monkeypatch.setattr("madmoments.data.formats.source.MAX_BYTES", 1000)
    content = b"1\n" * 1000
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    for attempt in (
        lambda: read(content),
        lambda: read(gzip.compress(content)),
        lambda: read_table("-"),
    ):
        with pytest.raises(InputError, match="over the limit"):
            attempt()


def test_only_a_decimal_mark_that_gives_one_number_a_line_is_offered(read):
    with pytest.raises(InputError, match="with --decimal , and for several"):
        read("24,70\n9,20\n")
    with pytest.raises(InputError, match=r"with --decimal , or --decimal \. and"):
        read("24,700\n9,200\n")

"""How rows are classified. A likely verdict is acted on, and its warning leads to the other."""

import re

import pytest

from madmoments.errors import InputError

X = [1.5, -2.25, 4.0, 0.75]  # their sum is 4
MONTHS = "month,x\n200101,1.5\n200102,-2.25\n200103,4.0\n200104,0.75\n"
DOSES = "dose,x\n1,1.5\n2,-2.25\n5,4.0\n10,0.75\n"
NAMES = "name,x\nAl,1.5\nBo,-2.25\nCy,4.0\nDi,0.75\n"


def columns(data):
    return data.numbers.to_dict("list")


@pytest.mark.parametrize(
    ("content", "likelier", "other"),
    [
        (f"{MONTHS}Sharpe ratio,0.4\n", X, [*X, 0.4]),
        (f"{DOSES}control,0.4\n", [*X, 0.4], X),
        (f"{MONTHS}\n,0.4\n", [*X, 0.4], X),
        (f"{MONTHS},4\n", X, [*X, 4]),
        (f"{MONTHS}\n95%,3.5\n", X, [*X, 3.5]),
        (f"{MONTHS}\nA4,3.5\n", [*X, 3.5], X),
        (f"{NAMES}Total,4\n", X, [*X, 4]),
        (f"{NAMES}Total Recall,0.4\n", [*X, 0.4], X),
        (f"{NAMES}Total sales,4\n", X, [*X, 4]),
        (f"{NAMES}Total Recall,3\nTotal,7\n", [*X, 3], X),
        (f"{NAMES}Average returns,0.3\nMaximum,4\n", X, [*X, 0.3, 4]),
        (f"{NAMES}Min,-2.25\nMax,4\n", X, [*X, -2.25, 4]),
        (f"{NAMES}Max,9\nTotal,13\n", [*X, 9], X),
        (f"{NAMES}Total,4\nZed,1\n", [*X, 1], [*X, 4, 1]),
        (f"{NAMES}Total,7\nZed,1\n", [*X, 7, 1], X),
        (NAMES.replace("Al", "Total"), X, X[1:]),
        (NAMES.replace("Al", "Total,4\nAl"), X, [4, *X]),
        ("name,x\nAl,2\nBo,4\nTotal,6\nCy,1\n", [2, 4, 6, 1], [2, 4]),  # two terms prove little
        (MONTHS.replace("200103", "\nGauge moved\n200103"), X, X[:2]),
    ],
)
def test_the_likelier_reading_is_used_and_the_warning_gives_the_other(
    read, content, likelier, other
):
    data = read(content, columns=["x"])
    assert columns(data) == {"x": likelier}
    rows = re.search(r"took line .* pass --rows (\d+:\d+)", "\n".join(data.notes))[1]
    assert columns(read(content, columns=["x"], rows=rows)) == {"x": other}


@pytest.mark.parametrize("mark", ".,")
def test_subtotals_among_names_are_skipped_if_they_add_up(read, mark):
    content = "sex;x\nF;1.5\nM;2\nTotal;3.5\nF;4\nM;5.25\nTotal;9.25\n".replace(".", mark)
    assert columns(read(content)) == {"x": [1.5, 2, 4, 5.25]}
    assert list(read(content, by="sex").groups) == ["F", "M", "Total"] * 2


def test_totals_that_do_not_add_up_are_a_group(read):
    data = read("sex,x\nF,1\nTotal,3\nM,2\nTotal,4\nF,5\n")
    assert columns(data) == {"x": [1, 3, 2, 4, 5]}
    assert "and 1 more like it as data" in data.notes[0]
    assert "--by 1" in data.notes[0]


def test_an_unlabelled_total_is_found_below_a_subtotal(read):
    days = [f"2020-01-0{day},{day}\n" for day in range(1, 9)]
    content = "".join(["day,x\n", *days[:4], "Total,10\n", *days[4:], ",36\n"])
    assert columns(read(content)) == columns(read(content, rows="2:10")) == {"x": [*range(1, 9)]}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (",0\n0,2.5\n1,7.5\n2,4.5\n", {"0": [2.5, 7.5, 4.5]}),
        ("0,1,2\n5,3,8\n6,4,9\n", {"0": [5, 6], "1": [3, 4], "2": [8, 9]}),
        ("id,2019\n1,2.5\n", {"id": [1], "2019": [2.5]}),
        ("land,2015,2020\nA,1,2\nB,3,4\n", {"2015": [1, 3], "2020": [2, 4]}),
    ],
)
def test_numbers_that_name_columns_are_the_header(read, content, expected):
    data = read(content)
    assert columns(data) == expected
    assert "took line 1 as the header; if it is data, pass --no-header" in data.notes


@pytest.mark.parametrize(
    "content",
    [
        "Al,1990,1991\nBo,1987,2003\nCy,1975,1980\n",
        "1,2,3\n10,25,31\n12,40,77\n",
        "Al,1,2,3,4\nBo,2,2,4,1\nCy,3,1,1,4\n",
        "0\n2.5\n7.5\n",
    ],
)
def test_numbers_that_may_well_be_values_are_data(read, content):
    data = read(content)
    assert len(data.numbers) == 3
    assert "took line 1 as data; if it is the header, pass --header" in data.notes


def test_a_header_of_0_does_not_remove_zeros(read):
    assert columns(read("0\n4\n0\n7\n", header=True)) == {"0": [4, 0, 7]}


def test_years_under_a_row_of_names_are_not_data(read):
    data = read("land,a,b,c\n,2001,2002,2003\nA,1,2,3\nB,4,5,6\n", columns=["b"])
    assert columns(data) == {"b": [2, 5]}


LOGGER = "day;level;flow\n17;cm;l/s\nTag;Pegel;Abfluss\n01.03.21;4;1,5\n02.03.21;6;2,5\n"
COMMENTED = "#day level flow\n#d cm l/s\n1 4 1.5\n2 6 2.5\n"


@pytest.mark.parametrize("content", [LOGGER, re.sub("Tag.*\n", "", LOGGER), COMMENTED])
def test_names_stand_above_units_and_either_names_a_column(read, content):
    assert columns(read(content))["flow"] == [1.5, 2.5]
    assert columns(read(content, columns=["level", "l/s"])) == {"level": [4, 6], "l/s": [1.5, 2.5]}


def test_names_may_come_from_different_header_rows(read):
    data = read(LOGGER, columns=["Pegel", "flow"])
    assert columns(data) == {"Pegel": [4, 6], "flow": [1.5, 2.5]}


def test_a_comment_of_prose_above_the_names_is_not_the_header(read):
    assert list(read("# river gauge\n# level flow\n4 1.5\n6 2.5\n").numbers) == ["level", "flow"]


@pytest.mark.parametrize("delimiter", [" ", ",", "\t", "; "])
def test_one_line_of_numbers_is_one_sample(read, delimiter):
    content = delimiter.join(["4", "18", "7", "250"])
    assert columns(read(content)) == {"column 1": [4, 18, 7, 250]}
    assert columns(read(content, columns=["2"])) == {"column 2": [18]}


@pytest.mark.parametrize(("names", "header"), [("1,2,3,4", None), ("1,10,50,100", True)])
def test_stacked_tables_may_have_numbers_for_names(read, names, header):
    layout = f"Drug,{names}\nA,no,no,yes,yes\nB,no,no,yes,yes\n"
    content = f"{layout},,,,\nDay one,{names}\nA,11,12,13,14\nB,21,22,23,25\n"
    content += f"\nDay two,{names}\nA,31,32,33,36\nB,41,42,43,47\n"
    for table, expected in (None, [11, 21]), (2, [11, 21]), (3, [31, 41]):
        assert columns(read(content, columns=["1"], header=header, table=table)) == {"1": expected}


@pytest.mark.parametrize(
    "content",
    [
        "day x sun\n1 1.5 20\n2 -2.25 31\n3 4.0 28#\n4 0.75 35# Provisional\n",
        "day,x,note\n1,1.5,dry\n2,-2.25,wet, 3 times\n3,4.0,dry\n4,0.75,dry\n",
        "day x sky wind\n1 1.5 clear 4\n2 -2.25 dull\n3 4.0 dull 5\n4 0.75 clear 2\n",
    ],
)
def test_odd_cells_in_later_columns_do_not_block_a_column(read, content):
    assert columns(read(content, columns=["x"])) == {"x": X}


@pytest.mark.parametrize(
    "content",
    [
        "day,x,note\n1,1.5,dry\n2,2,25,wet\n3,4.0,dry\n",
        "day x sky wind\n1 1.5 clear 4\n2 dull 3\n3 4.0 dull 5\n",
        "day x y\n1 1.5 4\n2 3\n3 4.0 5\n",
    ],
)
def test_a_column_whose_cells_may_have_slipped_is_refused(read, content):
    with pytest.raises(InputError, match=r"line 3 has \d cell"):
        read(content, columns=["x"])


RATINGS = "name,x\nAl,1\nBo,5\nCy,1\nDi,2\nEd,5\n"


@pytest.mark.parametrize(
    "content",
    [
        f"{NAMES}Total,1.6\nAll,1.5\n",
        f"{NAMES}Average,7\nN,9\nMin,3\n",
        f"{NAMES}\nRange,3\nZed,1\n",
        f"{RATINGS}Min,1\nMax,3\n",
        f"{RATINGS}Max,5\nRange,1\n",
    ],
)
def test_closing_names_that_are_not_their_statistics_are_data(read, content):
    data = read(content)
    assert columns(data) == {"x": [float(cell) for cell in re.findall(r",([-\d.]+)", content)]}
    assert any("as data; if it is a summary" in note for note in data.notes)


@pytest.mark.parametrize(
    "foot", ["Min,1\nMax,5", "Max,5\nRange,4", "N,5\nMean,2.8", "Total,14\nN,5", "Total,3\nN,5"]
)
def test_summaries_of_coarse_values_support_each_other(read, foot):
    assert columns(read(f"{RATINGS}{foot}\n")) == {"x": [1, 5, 1, 2, 5]}


@pytest.mark.parametrize("delimiter", [" ", ","])
def test_a_very_long_line_is_one_sample(read, delimiter):
    values = [number / 4 for number in range(60_000)]
    assert columns(read(delimiter.join(map(str, values)))) == {"column 1": values}

"""Where tables start and end, and which one is read."""

import re

import pytest

from madmoments.errors import InputError

X = [1.5, -2.25, 4.0, 0.75]
MONTHS = "month,x\n200101,1.5\n200102,-2.25\n200103,4.0\n200104,0.75\n"
NAMES = "name,x\nAl,1.5\nBo,-2.25\nCy,4.0\nDi,0.75\n"
YEARS = "2001,21.5\n2002,-13.25\n"
SPACED, ALONE = MONTHS.replace(",", "  "), re.sub(".*,", "", MONTHS)


def inside(text, line):
    lines = text.splitlines(keepends=True)
    return "".join([*lines[:3], line, *lines[3:]])


def column(read, content, name="x", **options):
    return read(content, columns=[name], **options).numbers.iloc[:, 0].tolist()


@pytest.mark.parametrize(
    "content",
    [
        f"{MONTHS},\nAverage returns,0.65\nt-test,0.82\n",
        f"{MONTHS}\nSharpe ratio,0.4\n",
        f"{MONTHS}Mean,1\nSharpe ratio,0.4\n",
        f"{NAMES}Mean,1\nMax,4\n",
        f"{NAMES}\nAverage returns,1\nt-test,4\n",
        f"{MONTHS}Source: a survey, 2024\n",
        f"{SPACED}Number of events: 4\n</PRE>\n",
        f"{ALONE}\nCopyright 2024 Nobody\n",
        f"{ALONE}\nYearly figures\nx\n21.5\n",
        f"{MONTHS}\n Yearly figures\nmonth,x\n{YEARS}",
        f"{MONTHS}\nmonth,x\n{YEARS}",
        f"{MONTHS}year,y\n{YEARS}",
        f"{MONTHS}\nYearly figures\n{YEARS}",
        f"{NAMES}\nname,size\nRome,3\nOslo,1\n",
        f"{NAMES}\nCities\ncity,size\nRome,3\nOslo,1\n",
        f"{MONTHS}(4 rows)\n",
        f"{ALONE}Mean 1\n",
        MONTHS.replace("20010", "Jan 200") + "\nSharpe ratio,0.4\n",
        MONTHS.replace("x\n", "x\nTicker,ABC\nDate,\n"),
        MONTHS.replace("x\n", "x\n,-\n"),
        re.sub("(.*),(.*)", r"\2,\1", f"{MONTHS}Mean,1\n"),
        f"{MONTHS}[END]\n[Peaks]\n{YEARS}",
        f"{NAMES}\nYears\nyear,x\n{YEARS * 10}",
        f"year,y\n{YEARS}\n{MONTHS}",
        f"Latitude,52.1\nHeight,12\n\n{NAMES}",
        f"Station 7 at 52.1 N\n{SPACED}",
        inside(MONTHS, "\n"),
        inside(ALONE, "\n\n"),
        inside(MONTHS, "month,x\n"),
        inside(MONTHS, "\nSubtotal,-0.75\n\n"),
        inside(SPACED, "------  ----\n"),
        SPACED.replace("0.75", "0.75  Provisional"),
        re.sub(r"(\.\d+)", r"\1 E", SPACED),
        MONTHS.replace("4.0", "4.0,*"),
        MONTHS.replace("200104", "X"),
        NAMES.replace("Di", "Max"),
        NAMES.replace("Cy", "N").replace("Di", "N"),
        NAMES.replace("Bo", "average").replace("Di", "average"),
    ],
)
def test_only_the_table_is_read(read, content):
    assert column(read, content) == X


def test_what_is_left_out_is_noted_and_can_be_had(read):
    content = f"Returns\n{MONTHS}\nmonth,x\n{YEARS}\nThe end of it\n"
    notes = "\n".join(read(content).notes)
    assert "read lines 3 to 6, and left out other tables: --table 2 is lines 9 to 10" in notes
    assert "skipped line 1: 'Returns'" in notes
    assert column(read, content, table=2) == column(read, content, rows="8:10") == [21.5, -13.25]
    assert column(read, content, rows="4:5") == X[1:3]
    assert column(read, content, rows=":5") == X[:3]
    assert column(read, content, rows="3:10") == [*X, 21.5, -13.25]
    for options in {"table": 3}, {"rows": "20:"}, {"rows": "5:4"}, {"rows": "5"}, {"rows": "0:4"}:
        with pytest.raises(InputError, match=f"--{next(iter(options))}"):
            read(content, **options)


def test_a_position_is_one_in_the_main_table(read):
    body = MONTHS.removeprefix("month,x\n")
    about = "[ID]\n77\n[END]\n[Kind]\nYear,Water\n[END]\n[Left out]\n1983,1983\n1985,1986\n[END]\n"
    rows = "[Peaks]\n" + body.replace("\n", ",1\n")
    assert column(read, about + rows, "2") == X


@pytest.mark.parametrize(
    "content",
    [
        f"{MONTHS}200105,>100\n",
        f"{MONTHS}200105,12.4*\n",
        "name,x,y,note\nAl,1,2,ok\nBo, Jr,3,4,ok\nCy,5,6,ok\n",
        "day x y\n1 1.5 2\n2 3.5 4 est\n3 6 est\n4 7.5 8\n",
        f"{ALONE}Mean\n1\n",
        "mm x\n1 1.5 E\n2 3.5 E\n",
    ],
)
def test_a_refusal_does_not_advise_losing_or_merging_values(read, content):
    with pytest.raises(InputError) as error:
        column(read, content)
    assert "--missing" not in str(error.value)

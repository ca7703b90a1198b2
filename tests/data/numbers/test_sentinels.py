"""A code for a missing value that the file declares is missing."""

from math import nan

import numpy as np
import pytest


def column(read, content, name="x", **options):
    return read(content, columns=[name], **options).numbers.iloc[:, 0].tolist()


FLOWS = [248, 620, 174, 1104, 398, 286, 2412, 456]


def flows(*more):
    return "x\n" + "".join(f"{value}\n" for value in [*more, *FLOWS])


@pytest.mark.parametrize(
    ("remark", "code"),
    [
        ("# missing values are indicated by -999.000", "-999"),
        ("Missing data are indicated by -99.99 or -999.", "-999.0"),
        ("NODATA_value -1", "-1"),
        ("# 0 = no data", "0"),
        ("# missing: 999", "999"),
        ("Missing data (more than 2 days in a month) is marked by ***.", "***"),
    ],
)
def test_a_declared_code_is_missing(read, remark, code):
    for content in f"{remark}\n{flows(code, 2)}", f"{flows(code, 2)}\n{remark}\n":
        np.testing.assert_equal(column(read, content), [nan, 2, *FLOWS])


@pytest.mark.parametrize(
    "remark",
    ["Missing values: 174", "174 missing values", "Day 174 is missing", "y: missing value 174"],
)
def test_other_talk_of_missing_values_drops_nothing(read, remark):
    content = "x,y\n" + "".join(f"{value},1\n" for value in FLOWS)
    assert column(read, f"# {remark}\n{content}") == FLOWS

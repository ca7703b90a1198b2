"""Codes for missing values and unlabelled totals are found, and real extremes are kept."""

import re
from math import nan

import numpy as np
import pytest

from madmoments.errors import InputError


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


@pytest.mark.parametrize("code", ["-999", "-99.99", "9999", "99999.9", "-32768", "1e+20"])
def test_an_undeclared_code_is_refused_with_both_ways_on(read, code):
    code_pattern = re.escape(code)
    with pytest.raises(
        InputError, match=f"line 2.*--missing {code_pattern},.*--keep {code_pattern}"
    ):
        read(flows(code))
    np.testing.assert_equal(column(read, flows(code), missing=[code]), [nan, *FLOWS])
    assert column(read, flows(code), keep=[code]) == [float(code), *FLOWS]


@pytest.mark.parametrize("more", [[999], [99], [-12345.6], [1e9], [9999, 8000, 15000]])
def test_real_extremes_are_data(read, more):
    assert column(read, flows(*more)) == [*more, *FLOWS]


def test_a_code_is_found_inside_heavy_tails(read):
    values = np.random.default_rng(0).standard_cauchy(5000).round(2)
    assert values.min() < -999
    with pytest.raises(InputError, match=r"-999 \(20 in all\)"):
        read("\n".join(map(str, [*values, *[-999] * 20])))


def test_advice_spares_a_column_in_which_the_code_is_real(read):
    rows = "".join(f"{value},{value / 1000}\n" for value in FLOWS)
    with pytest.raises(InputError, match="--column y alone with --missing 999"):
        read(f"x,y\n{rows}999,999\n")


@pytest.mark.parametrize("centre", [300, 3000])
def test_a_code_is_refused_beside_data_that_are_narrow_and_far_from_zero(read, centre):
    # 999 lies over 80 spreads from these values, but within a few times their size.
    values = [centre + step for step in range(-5, 6)]
    with pytest.raises(InputError, match=r"line 2.*--missing 999,"):
        read("\n".join(map(str, ["x", 999, *values])))


def test_a_code_within_three_spreads_is_data_when_the_values_straddle_zero(read):
    # The 10% and 90% quantiles are -200 and 200, so three spreads reach to 1200.
    values = [999, *range(-250, 251, 50)]
    assert column(read, "\n".join(map(str, ["x", *values]))) == values

import json
import math

import numpy as np
import pytest

import madmoments as mm
from madmoments.cli.printing import ESTIMATE_COLUMNS, estimate_cells


@pytest.fixture
def series(project):
    values = np.convolve(np.random.default_rng(0).normal(size=600), np.ones(3))
    np.savetxt(project.folder / "series.csv", values, header="x", comments="")
    return values


def test_statistics_can_be_chosen(command, series):
    chosen = "--statistic", "medcouple", "--statistic", "tau3_t1"
    rows = json.loads(command("describe", "series.csv", *chosen, "--format", "json")[0])
    assert [row["statistic"] for row in rows] == ["medcouple", "tau3_t1"]
    expected = mm.describe(series, statistics=["medcouple", "tau3_t1"])["estimate"].tolist()
    assert [row["estimate"] for row in rows] == pytest.approx(expected)
    _, error = command("describe", "series.csv", "--statistic", "bowly", status=1)
    assert "did you mean 'bowley'" in error


def test_serial_replaces_the_warning_by_wider_intervals(command, series):
    assert "--serial" in command("describe", "series.csv")[0]
    assert "--serial" in command("describe", "series.csv", "--format", "csv")[1]
    median = json.loads(command("describe", "series.csv", "--serial", "--format", "json")[0])[0]
    assert median["note"] == ""
    assert median["se"] > 1.2 * mm.describe(series)["se"]["median"]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ((0.78699, 0.01917, 0.7503, 0.82544), ["0.787", "0.019", "0.750 to 0.825"]),
        ((-0.0004, 0.25, -0.4904, 0.4896), ["0.00", "0.25", "−0.49 to 0.49"]),
        ((123456, 2345, 118860, 128052), ["123500", "2300", "118900 to 128100"]),
        (
            (1.2345e-20, 3.1e-22, 1.17e-20, 1.3e-20),
            ["1.234e−20", "3.1e−22", "1.170e−20 to 1.300e−20"],
        ),
        ((12.34, 5000, 8.76, math.inf), ["12.3", "5000.0", "8.8 to ∞"]),
        ((2.718281828, *[math.nan] * 3), ["2.71828", "–", "–"]),
    ],
)
def test_a_row_is_rounded_to_its_standard_error(row, expected):
    assert estimate_cells(dict(zip(ESTIMATE_COLUMNS, row, strict=True))) == expected

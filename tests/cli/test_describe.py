import json
import math

import numpy as np
import pytest
from scipy import stats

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
    out = command("describe", "series.csv")[0]
    assert out.count("dependent") == out.count("--serial") == 1
    assert "*" not in out
    as_json = command("describe", "series.csv", "--format", "json")[0]
    assert "--serial" in json.loads(as_json)[0]["note"]
    assert "serial=True" not in out + as_json
    assert "--serial" in command("describe", "series.csv", "--format", "csv")[1]
    median = json.loads(command("describe", "series.csv", "--serial", "--format", "json")[0])[0]
    assert median["note"] == ""
    assert median["se"] > 1.2 * mm.describe(series)["se"]["median"]


def test_the_normals_values_are_the_population_values(command, series):
    names = ["psi3", "psi4", "gamma4", "tau4", "kurtosis", "moors", "tau4_t1", "psi6", "medcouple"]
    out, _ = command("describe", "series.csv", *(f"--statistic={name}" for name in names))
    for name in names:
        line = next(line for line in out.splitlines() if f"  {name} " in line)
        shown = float(line.rstrip(" *").split()[-1].replace("−", "-"))
        exact = mm.population.statistic(stats.norm(), name)
        assert shown == round(exact, 3 if abs(exact) < 1 else 2)


@pytest.mark.parametrize("unit", [1e-20, 1, 1e6, -1e9, 1e15])
def test_the_table_explains_itself_within_100_columns(command, project, unit):
    values = unit * np.random.default_rng(0).lognormal(size=40)
    np.savetxt(project.folder / "money.csv", values, header="x", comments="")
    out, _ = command("describe", "money.csv")
    assert max(map(len, out.splitlines())) <= 100
    for words in ("tail weight", "−2.56", "MAD is the mean absolute deviation"):
        assert words in out
    assert "no interval" not in out


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ((0.78699, 0.01917, 0.7503, 0.82544), ["0.787", "0.019", "0.750 to 0.825"]),
        ((-0.0004, 0.25, -0.4904, 0.4896), ["0.00", "0.25", "−0.49 to 0.49"]),
        ((123456, 2345, 118860, 128052), ["123,500", "2,300", "118,900 to 128,100"]),
        (
            (-4085601, 122000, -4324721, -3846481),
            ["−4,090,000", "120,000", "−4,320,000 to −3,850,000"],
        ),
        (
            (1.2345e-20, 3.1e-22, 1.17e-20, 1.3e-20),
            ["1.234e−20", "3.1e−22", "1.170e−20 to 1.300e−20"],
        ),
        ((12.34, 5000, 8.76, math.inf), ["12.3", "5,000.0", "8.8 to ∞"]),
        ((2.718281828, *[math.nan] * 3), ["2.71828", "–", "–"]),
    ],
)
def test_a_row_is_rounded_to_its_standard_error(row, expected):
    assert estimate_cells(dict(zip(ESTIMATE_COLUMNS, row, strict=True))) == expected

import io
import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

import madmoments as mm


@pytest.fixture
def data(project):
    frame = pd.DataFrame(
        {"=1+1": np.random.default_rng(0).weibull(2, 120), "site": ["a", "b"] * 60}
    )
    frame.loc[:2, "=1+1"] = np.nan
    frame.to_csv(project.folder / "data.csv", index=False)
    return frame


def test_describe_as_csv_is_the_librarys_answer_and_safe_in_a_spreadsheet(command, data):
    out, err = command("describe", "data.csv", "--format", "csv")
    assert out.splitlines()[0] == "column,statistic,n,estimate,se,ci_low,ci_high"
    table = pd.read_csv(io.StringIO(out), index_col="statistic")
    assert set(table["column"]) == {"'=1+1"}
    np.testing.assert_allclose(table["ci_low"], mm.describe(data["=1+1"])["ci_low"])
    assert "117 values used, 3 missing" in err


def test_describe_by_group(command, data):
    out, _ = command("describe", "data.csv", "--by", "SITE", "--plot")
    assert "=1+1, a: 58 values used, 2 missing" in out
    assert "=1+1, b: 59 values used, 1 missing" in out
    assert imread("diagram.png").std() > 0


def test_json_is_valid_with_nan_and_infinity(command, project):
    project.write("x\n1\n2\n3\n5\n8\ninf\n", "data.csv")
    out, _ = command("describe", "data.csv", "--format", "json")
    rows = {row["statistic"]: row for row in json.loads(out, parse_constant=pytest.fail)}
    assert rows["median"]["estimate"] == 4
    assert rows["delta2"]["estimate"] == "Infinity"
    assert rows["gamma3"]["estimate"] is None


@pytest.mark.parametrize(
    ("content", "arguments", "cause"),
    [
        (b"", ["describe"], "no data"),
        (bytes(range(256)) * 9, ["describe"], "binary"),
        (b"flow\n1\n2\n", ["describe", "--column", "flw"], "did you mean 'flow'"),
        (b"x\n1\n2\nthree\n4\n5\n6\n", ["describe"], "line 4"),
        (b"x\n1\n2\n3\n", ["describe", "--plot", "data.csv/a.png"], "data.csv"),
        (None, ["describe"], "limit"),
    ],
)
def test_bad_input_gets_one_line(command, project, content, arguments, cause):
    with (project.folder / "data.csv").open("wb") as stream:
        stream.truncate(2**31) if content is None else stream.write(content)
    out, err = command(arguments[0], "data.csv", *arguments[1:], status=1)
    assert not out
    assert err.count("\n") == 1
    assert cause in err


def test_standard_input():
    arguments = [sys.executable, "-m", "madmoments", "describe", "-", "--format", "csv"]
    out = subprocess.run(arguments, input="1\n2\n9\n", capture_output=True, text=True).stdout
    assert ",median,3,2.0," in out


def test_output_does_not_depend_on_the_locale(project, data):
    latin = os.environ | {"PYTHONIOENCODING": "latin-1"}
    assert "−" in project.run("describe", "data.csv", env=latin)[0]


def test_help_does_not_import_the_scientific_stack():
    arguments = [sys.executable, "-X", "importtime", "-m", "madmoments", "--help"]
    result = subprocess.run(arguments, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in result.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "scipy", "pandas", "matplotlib", "pyarrow", "snakemake"}

"""`madmoments fit` refuses hopeless work at once, and shows the progress of long work."""

import io

import numpy as np
import pandas as pd
import pytest

from madmoments.cli import progress


@pytest.fixture(autouse=True)
def weather(project):
    random = np.random.default_rng(0)
    rain = np.concatenate([np.zeros(140), random.exponential(8, 60)])
    frame = pd.DataFrame({"rain": random.permutation(rain), "heat": random.normal(20, 3, 200)})
    frame.to_csv(project.folder / "data.csv", index=False)


def fit(command, arguments, **options):
    return command("fit", "data.csv", "--method", "mle", *arguments.split(), **options)


def test_a_column_of_mostly_zeros_is_refused_with_advice(command):
    _, error = fit(command, "--column rain --family gev", status=1)
    assert "rain: 140 of the 200 values are exactly 0" in error
    assert "--threshold" in error
    assert "--annual-maxima" in error
    assert "60 above 0" in fit(command, "--column rain --family expon --threshold 0")[0]


def test_the_other_columns_are_still_fitted(command):
    out, error = fit(command, "--family norm")
    assert "left out rain: 140 of the 200" in error
    assert "heat" in out
    assert "rain" not in out


def test_only_long_work_shows_progress(command, monkeypatch):
    arguments = "--column heat --family norm --family laplace --format csv"
    monkeypatch.setattr(progress, "_DELAY_IN_FILE", 1e6)
    quiet_out, quiet_error = fit(command, arguments)
    monkeypatch.setattr(progress, "_DELAY_IN_FILE", 0)
    out, error = fit(command, arguments)
    assert "Fitting families: 1 of 2" in error
    assert "Fitting" not in quiet_error
    assert out == quiet_out


def test_csv_keeps_the_intervals_of_a_family_that_the_table_leaves_out(command):
    arguments = "--column heat --family norm --family expon"
    assert "gives the other families' estimates too" in fit(command, arguments)[0]
    rows = pd.read_csv(io.StringIO(fit(command, f"{arguments} --format csv")[0]))
    assert set(rows["family"]) == {"norm", "expon"}
    assert rows[["se", "ci_low", "ci_high"]].notna().all(axis=None)

"""Uneven rounding does not reject a true family, and a threshold on rounded data gets a note."""

import numpy as np
import pytest

import madmoments as mm
from madmoments.fitting.checks.rounding import infer_rounding, threshold_warning


def one_decimal(x):
    return np.append(x[1:].round(), x[0].round() + 0.1)


def mixed_steps(x):
    return np.append(x[::2].round(), x[1::2].round(1))


def noisy(x):
    start = np.arange(len(x))
    return (start + x.round()) * 0.1 - start * 0.1


def two_digits(x):
    return np.array([float(f"{value:.2g}") for value in x])


@pytest.mark.parametrize("record", [one_decimal, mixed_steps, noisy, two_digits])
def test_uneven_rounding_rejects_only_the_wrong_family(record):
    x = record(np.random.default_rng(1).lognormal(2.3, 0.3, 3000))
    assert "rejected" not in mm.fit(x, "lognorm").note
    assert "rejected" in mm.fit(x, "norm").note


def test_cells_follow_significant_digits():
    x = np.repeat([9.6, 9.7, 9.8, 9.9, 10, 11, 12, 13], 5)
    rounding = infer_rounding(x)
    assert rounding.start[::5] == pytest.approx([9.55, 9.65, 9.75, 9.85, 9.95, 10.5, 11.5, 12.5])
    assert rounding.end[-1] == 13.5


def test_a_cap_on_the_values_is_not_taken_for_rounding():
    x = np.random.default_rng(1).normal(size=500).clip(-1.3, 1.3)
    assert infer_rounding(np.sort(x)).unrounded() == pytest.approx(np.sort(x), abs=0.02)


@pytest.mark.parametrize(
    ("record", "threshold", "better"),
    [
        (np.round, 3, 3.5),
        (np.round, 3.9, 3.5),
        (mixed_steps, 3, 3.5),
        (noisy, 0.3, 0.35),
        (two_digits, 10, 10.5),
    ],
)
def test_the_warning_names_a_threshold_that_needs_no_warning(record, threshold, better):
    x = record(np.random.default_rng(1).exponential(4, 5000))
    assert threshold_warning(threshold, x).endswith(f"use the threshold {better}")
    assert threshold_warning(better, x) == ""


@pytest.mark.parametrize("decimals", [2, 15])
def test_fine_rounding_needs_no_other_threshold(decimals):
    x = np.random.default_rng(1).exponential(4, 5000).round(decimals)
    assert threshold_warning(3, x) == ""


def test_a_fit_and_a_comparison_name_the_better_threshold():
    x = np.random.default_rng(1).exponential(4, 2000).round()
    advice = "use the threshold 3.5"
    assert advice in mm.fit(x, "expon", threshold=3).note
    assert advice in mm.compare(x, ["expon"], threshold=3).loc["expon", "note"]
    assert "threshold" not in mm.fit(x, "expon", threshold=3.5).note
    assert "threshold" not in mm.fit(x, "pareto", threshold=3).note  # which 3.5 would not alter

"""The note that one value drives a fit: when it is given, and what it says."""

import numpy as np
import pytest
from scipy import stats

import madmoments as mm

MAXIMA = stats.genextreme(-0.1, 100, 20)


def typical_sample(distribution, n=50):
    return distribution.ppf((np.arange(n) + 0.5) / n)


@pytest.mark.parametrize(
    ("truth", "method", "slipped"),
    [
        (MAXIMA, "mle", 10_250.5),
        (MAXIMA, "lmoments", 10_250.5),
        (MAXIMA, "mle", 1.25),
        (stats.norm(100, 5), "mle", 1.25),
        (stats.norm(100, 5), "mad", -100.5),
        (stats.lognorm(0.5), "mle", 0.001),
        (stats.pareto(3), "mle", 0.01),
    ],
)
def test_a_slipped_value_is_named_unless_the_fit_resists_it(truth, method, slipped):
    clean = typical_sample(truth)
    spoilt = clean.copy()
    spoilt[20] = slipped
    notes = mm.fit(np.column_stack([clean, spoilt]), truth.dist.name, method).note
    assert "drives" not in notes[0]
    assert f"value, {slipped}, drives the fit" in notes[1]
    assert "robust method, medad" in notes[1]
    robust = mm.fit(spoilt, truth.dist.name, "medad")
    assert robust.converged
    assert "drives" not in robust.note


def test_a_likelihood_that_resists_the_value_has_no_such_note():
    x = np.append(typical_sample(stats.cauchy()), 1e9)
    assert "drives" not in mm.fit(x, "cauchy").note


def test_a_long_sample_is_noted_only_if_the_value_moves_its_fit():
    # These values raise the standard deviation by 0.2 and by 49 standard errors.
    x = typical_sample(stats.norm(), 100_000)
    assert "drives" not in mm.fit(np.append(x, 13), "norm").note
    assert "greatest value, 150, drives" in mm.fit(np.append(x, 150), "norm").note


def test_the_far_values_of_a_heavy_tail_are_seldom_blamed():
    x = stats.pareto(1).rvs((50, 500), random_state=0)
    assert np.mean(["drives" in note for note in mm.fit(x, "pareto").note]) < 0.02

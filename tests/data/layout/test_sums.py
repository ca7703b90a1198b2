"""A last value that equals a sum or a mean is read, with a warning."""

import numpy as np
import pytest


def lines(values):
    return "".join(f"{value}\n" for value in values)


def test_a_last_value_that_equals_the_sum_is_read_with_a_warning(read):
    values = [3, 1, 4, 5, 9, 22]
    data = read(lines(values))
    assert data.numbers["column 1"].tolist() == values
    assert data.notes[0].endswith("if it is a total, pass --rows 1:5")
    assert read(lines(values), rows="1:6").notes == []


@pytest.mark.parametrize(("digits", "warns"), [(2, False), (3, True), (4, True), (6, True)])
def test_a_mean_is_suspected_if_it_has_more_decimals_than_the_data(read, digits, warns):
    values = np.random.default_rng(1).lognormal(2, 1, 30).round(2)
    data = read(lines(["x", *values, values.mean().round(digits)]))
    assert len(data.numbers) == 31
    assert any("if it is their mean, pass --rows 2:31" in note for note in data.notes) == warns

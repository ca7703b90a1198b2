import numpy as np
import pytest

from madmoments.output.numbers import format_with_error


@pytest.mark.parametrize(
    ("value", "error", "expected"),
    [
        (0.091234, 0.00146, "0.0912 (0.0015)"),
        (-0.00001, 0.003, "0.0000 (0.0030)"),
        (12345.6, 789, "12350 (790)"),
        (-1.2341e-12, 2.2e-14, "−1.234e−12 (2.2e−14)"),
        (np.nan, np.nan, "–"),
    ],
)
def test_values_are_rounded_to_their_errors(value, error, expected):
    assert format_with_error(value, error) == expected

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
        (679223467, 668641438, "6.8e+08 (6.7e+08)"),
        (-52345678, 1234567, "−5.23e+07 (1.2e+06)"),
        (1234567.8, 12, "1234568 (12)"),
        (1.23e-6, 1.1e-6, "1.2e−06 (1.1e−06)"),
        (np.nan, np.nan, "–"),
    ],
)
def test_values_are_rounded_to_their_errors(value, error, expected):
    assert format_with_error(value, error) == expected

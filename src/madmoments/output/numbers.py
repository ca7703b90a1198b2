"""Formats numbers for people to read, in the same way in every table and figure."""

import math

SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"

_LARGEST_IN_FULL = 1e9  # from this size on, a number is written with an exponent
_NEGLIGIBLE_RELATIVE_ERROR = 1e-12  # an error as small as this is only floating-point rounding
# The decimal places to which a value and its error may be written without an exponent. A negative
# count rounds to tens, hundreds and so on.
_FEWEST_PLACES = -6
_MOST_PLACES = 7


def format_number(value: float, digits: int = 4) -> str:
    """Write a number to `digits` significant digits, with a true minus sign. NaN is a dash.

    A number below 10⁹ keeps all the digits before its decimal point.

    >>> [format_number(value) for value in (-0.123456, 123456.7, 2e12, math.inf, math.nan)]
    ['−0.1235', '123457', '2e+12', '∞', '–']
    """
    if math.isnan(value):
        return "–"
    if 10**digits <= abs(value) < _LARGEST_IN_FULL:
        text = f"{value:.0f}"
    else:
        text = f"{value + 0.0:.{digits}g}"  # adding zero turns −0.0 into 0.0
    return text.replace("inf", "∞").replace("-", "−")


def format_with_error(value: float, error: float) -> str:
    """Write a value and its standard error, both rounded at the error's second significant digit.

    The value stands alone if it is not finite, or if the error is negligible or not finite.

    >>> format_with_error(0.123456, 0.00234)
    '0.1235 (0.0023)'
    """
    has_error = _NEGLIGIBLE_RELATIVE_ERROR * abs(value) < error < math.inf
    if not (math.isfinite(value) and has_error):
        return format_number(value)
    places = 1 - math.floor(math.log10(error))
    if not _FEWEST_PLACES <= places <= _MOST_PLACES or abs(value) >= _LARGEST_IN_FULL:
        # Count the value's significant digits down to that decimal place.
        leading_power = math.floor(math.log10(abs(value) or error))
        digits = max(places + leading_power + 1, 2)
        return f"{format_number(value, digits)} ({format_number(error, 2)})"
    rounded_value = round(value, places) + 0.0  # adding zero turns −0.0 into 0.0
    rounded_error = round(error, places)
    decimals = max(places, 0)
    return f"{rounded_value:.{decimals}f} ({rounded_error:.{decimals}f})".replace("-", "−")

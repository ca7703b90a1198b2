"""Formats numbers for people to read, in the same way in every table and figure."""

import math

SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"

_LARGEST_IN_FULL = 1e9  # from this size on, a number is written with an exponent
_NEGLIGIBLE_RELATIVE_ERROR = 1e-12  # an error as small as this is only floating-point rounding
# Outside this range, a rounded number would need a long run of zeros, so it takes an exponent.
_SMALLEST_PLAIN = 1e-4
_LARGEST_PLAIN = 1e6
_MOST_PLACES = 7  # the decimal places to which a value and its error may be written
_ERROR_DIGITS = 2  # the significant digits of a standard error


def format_number(value: float, digits: int = 4) -> str:
    """Write a number to `digits` significant digits, with a true minus sign. NaN is a dash.

    A number below 10⁹ keeps all the digits before its decimal point.

    >>> [format_number(value) for value in (-0.123456, 123456.7, 2e12, math.inf, math.nan)]
    ['−0.1235', '123457', '2e+12', '∞', '–']
    >>> format_number(9999.7)
    '10000'
    """
    if math.isnan(value):
        return "–"
    # The format "g" would use an exponent for any number that rounds to 10**digits or more.
    if 10**digits - 0.5 <= abs(value) < _LARGEST_IN_FULL:
        text = f"{value:.0f}"
    else:
        text = f"{value + 0.0:.{digits}g}"  # adding zero turns −0.0 into 0.0
    return text.replace("inf", "∞").replace("-", "−")


def format_significant(value: float, digits: int = 4) -> str:
    """Write exactly `digits` significant digits, with an exponent if the number is huge or tiny.

    >>> [format_significant(value, 3) for value in (0.5, -12345, 679223467, 1.2e-5, 0)]
    ['0.500', '−12300', '6.79e+08', '1.20e−05', '0']
    """
    if value == 0 or not math.isfinite(value):
        return format_number(value)
    text = f"{value:.{digits - 1}e}"
    rounded = float(text)
    if _SMALLEST_PLAIN <= abs(rounded) < _LARGEST_PLAIN:
        decimals = max(digits - 1 - _leading_power(rounded), 0)
        text = f"{rounded:.{decimals}f}"
    return text.replace("-", "−")


def has_error(value: float, error: float) -> bool:
    """Return whether a value is finite, and its error is finite and more than mere rounding."""
    return _NEGLIGIBLE_RELATIVE_ERROR * abs(value) < error < math.inf


def format_with_error(value: float, error: float, digits: int | None = None) -> str:
    """Write a value and its standard error, both rounded at the error's second significant digit.

    If `digits` is given, the value has that many significant digits, and the error at most two.
    The value stands alone if it is not finite, or if the error is negligible or not finite.

    >>> format_with_error(0.123456, 0.00234), format_with_error(0.123456, 0.00234, digits=2)
    ('0.1235 (0.0023)', '0.12 (0.0023)')
    """
    if not has_error(value, error):
        return format_significant(value, digits) if digits else format_number(value)
    if digits:
        error_text = format_significant(error, min(digits, _ERROR_DIGITS))
        return f"{format_significant(value, digits)} ({error_text})"

    # A negative count of decimal places rounds to tens, hundreds and so on.
    places = _ERROR_DIGITS - 1 - _leading_power(error)
    size = max(abs(value), error)
    is_huge = size >= (_LARGEST_PLAIN if places < 0 else _LARGEST_IN_FULL)
    is_tiny = size < _SMALLEST_PLAIN or places > _MOST_PLACES
    if is_huge or is_tiny:
        # Count the value's significant digits down to that decimal place.
        digits = max(places + _leading_power(value or error) + 1, _ERROR_DIGITS)
        return format_with_error(value, error, digits)
    rounded_value = round(value, places) + 0.0  # adding zero turns −0.0 into 0.0
    rounded_error = round(error, places)
    decimals = max(places, 0)
    return f"{rounded_value:.{decimals}f} ({rounded_error:.{decimals}f})".replace("-", "−")


def _leading_power(value: float) -> int:
    """Return the power of ten of a number's first significant digit."""
    return math.floor(math.log10(abs(value)))

"""How numbers are written in every table and figure."""

import math

SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"


def format_number(value: float, digits: int = 4) -> str:
    """To so many significant digits. What does not exist is a dash."""
    if math.isnan(value):
        return "–"
    text = f"{value + 0.0:.{digits}g}"
    if 10**digits <= abs(value) < 1e9:
        text = f"{value:.0f}"
    return text.replace("inf", "∞").replace("-", "−")


def format_with_error(value: float, error: float) -> str:
    """A value and its standard error, both rounded to the error's second digit."""
    if not (math.isfinite(value) and 1e-12 * abs(value) < error < math.inf):
        return format_number(value)
    places = 1 - math.floor(math.log10(error))
    if not -6 <= places <= 7 or abs(value) >= 1e9:
        digits = places + math.floor(math.log10(abs(value) or error)) + 1
        return f"{format_number(value, max(digits, 2))} ({format_number(error, 2)})"
    value, error, places = round(value, places) + 0.0, round(error, places), max(places, 0)
    return f"{value:.{places}f} ({error:.{places}f})".replace("-", "−")

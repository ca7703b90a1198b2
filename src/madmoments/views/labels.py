"""What things are called, and how numbers are written, in every table and figure."""

import math

from madmoments.fitting.methods import METHODS
from madmoments.moments.statistics import NAMES
from madmoments.study.design import Experiment, short
from madmoments.study.summary import Row

_LETTERS = {"delta": "δ", "gamma": "γ", "phi": "φ", "psi": "ψ", "l": "ℓ", "tau": "τ"}
_POPULATION_LETTERS = str.maketrans("δγφψℓ", "ΔΓΦΨλ")
SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_WORDS = {"loc": "location", "sd": "SD"}


def symbol(name: str, *, population: bool = False) -> str:
    """A statistic's symbol, such as ψ₃ for psi3; any other name as it is."""
    stem = name.rstrip("0123456789")
    if name not in NAMES or stem == name:
        return _WORDS.get(name, name)
    letter = _LETTERS[stem].translate(_POPULATION_LETTERS if population else {})
    return letter + "".join(SUBSCRIPTS[int(digit)] for digit in name[len(stem) :])


def method_title(experiment: Experiment, method: str) -> str:
    fits = experiment.estimators.fits
    return METHODS[method] if fits and method in fits.methods else symbol(method)


def axis_title(axis: str) -> str:
    owner, _, key = axis.rpartition(".")
    if owner == "contamination":
        return f"outliers' {_WORDS.get(key, key)}"
    return {"fraction": "contaminated fraction"}.get(axis, key)


def conditions(row: Row) -> dict[str, str]:
    """The words that tell one scenario from another."""
    return {
        "distribution": row["distribution"],
        "outliers": row["contamination"],
        "fraction": f"{row['fraction'] * 100:g}%",
        "n": short(row["n"]),
    }


def number(value: float, digits: int = 4) -> str:
    """To so many significant digits. What does not exist is a dash."""
    if math.isnan(value):
        return "–"
    text = f"{value + 0.0:.{digits}g}"
    if 10**digits <= abs(value) < 1e9:
        text = f"{value:.0f}"
    return text.replace("inf", "∞").replace("-", "−")


def with_error(value: float, error: float) -> str:
    """A value and its standard error, both rounded to the error's second digit."""
    if not (math.isfinite(value) and 1e-12 * abs(value) < error < math.inf):
        return number(value)
    places = 1 - math.floor(math.log10(error))
    if not -6 <= places <= 7 or abs(value) >= 1e9:
        digits = places + math.floor(math.log10(abs(value) or error)) + 1
        return f"{number(value, max(digits, 2))} ({number(error, 2)})"
    value, error, places = round(value, places) + 0.0, round(error, places), max(places, 0)
    return f"{value:.{places}f} ({error:.{places}f})".replace("-", "−")

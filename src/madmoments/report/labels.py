"""The words and symbols by which tables, figures and the report name things."""

import re
from collections.abc import Iterable

from madmoments.fitting.estimators import methods
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.study.design import Experiment

# A sample statistic such as ψ₃ estimates the population value Ψ₃, and ℓ₂ estimates λ₂.
_POPULATION_LETTERS = str.maketrans("δγφψℓ", "ΔΓΦΨλ")
_PARAMETER_WORDS = {"loc": "location"}
_DISTRIBUTION_WORDS = {
    "norm": "normal",
    "expon": "exponential",
    "lognorm": "lognormal",
    "cauchy": "Cauchy",
    "laplace": "Laplace",
    "pareto": "Pareto",
    "genextreme": "GEV",
    "gumbel_r": "Gumbel",
    "weibull_min": "Weibull",
}
_GREEK_LETTERS = {"xi": "ξ"}
_SHAPE_WORDS = {("genextreme", "c"): "shape c = −ξ"}  # by family and parameter
_KIND_WORDS = {"ratio of order 3": "skewness", "ratio of order 4": "kurtosis"}
_SYSTEMS_OF_MOMENTS = ("MAD", "MedAD", "L-moment")
_AXIS_WORDS = {
    "fraction": "contaminated fraction",
    "probability": "probability of an outlier",
    "contamination.count": "number of outliers",
    "contamination.by": "contaminated by",
    "distribution.round": "rounding step",
}
_MOST_LISTED = 16  # items in a list within a sentence


def symbol(name: str, *, population: bool = False) -> str:
    """Return a statistic's symbol, or a readable name for any other estimand.

    >>> symbol("psi3"), symbol("psi3", population=True), symbol("loc"), symbol("quantile_0.99")
    ('ψ₃', 'Ψ₃', 'location', '0.99 quantile')
    """
    if name in STATISTIC_TABLE:
        of_sample = STATISTIC_TABLE[name].symbol
        return of_sample.translate(_POPULATION_LETTERS) if population else of_sample
    return _PARAMETER_WORDS.get(name, name)


def statistic_title(name: str) -> str:
    """Return a statistic's symbol, with its system of moments if the symbol is only a letter.

    >>> statistic_title("gamma3"), statistic_title("median"), statistic_title("qn")
    ('γ₃ (MAD)', 'median', 'Qn')
    """
    system = STATISTIC_TABLE[name].system
    if system.startswith(_SYSTEMS_OF_MOMENTS) and name != "median":
        return f"{symbol(name)} ({system})"
    return symbol(name)


def kind_title(experiment: Experiment, kind: str) -> str:
    """Return the words for a kind of estimand, such as "location", "skewness" or "shape c"."""
    fits = experiment.estimators.fits
    if fits and kind in fits.parameters and kind not in ("loc", "scale"):
        return _SHAPE_WORDS.get((fits.family, kind), f"shape {parameter_letter(kind)}")
    return _KIND_WORDS.get(kind, symbol(kind))


def parameter_letter(name: str) -> str:
    """Return the name of a distribution's parameter as it is printed, such as ξ for xi."""
    return _GREEK_LETTERS.get(name, name)


def with_ordinary_name(label: str) -> str:
    """Replace scipy's name of a distribution, at the start of a label, by its ordinary name.

    >>> with_ordinary_name("norm(scale=3), n = 50")
    'normal(scale=3), n = 50'
    """
    # A first word that more words follow is the user's own, as in "norm in losses.csv".
    whole_name = r"^\w+(?=[(,]|$)"
    return re.sub(whole_name, lambda name: _DISTRIBUTION_WORDS.get(name[0], name[0]), label)


def method_title(experiment: Experiment, method: str) -> str:
    """Return the title of a method of fitting, or the symbol or name of any other method."""
    fits = experiment.estimators.fits
    if fits and method in fits.methods:
        return methods.method_title(method)
    return symbol(method)


def axis_title(axis: str) -> str:
    """Return the words for something that an experiment sweeps.

    >>> axis_title("distribution.df"), axis_title("contamination.loc"), axis_title("fraction")
    ('df', "outliers' location", 'contaminated fraction')
    """
    if axis in _AXIS_WORDS:
        return _AXIS_WORDS[axis]
    owner, _, parameter = axis.rpartition(".")
    if owner == "contamination":
        return f"outliers' {_PARAMETER_WORDS.get(parameter, parameter)}"
    return parameter_letter(parameter)


def percentage(fraction: float) -> str:
    return f"{fraction * 100:g}%"


def join_with_and(words: Iterable[str], most: int = _MOST_LISTED, rest: str = "more") -> str:
    """List words as a sentence does, each once.

    A list of more than `most` words ends in a count and the word `rest`, as in "and 5 more".

    >>> join_with_and(["a", "b", "a", "c"])
    'a, b and c'
    """
    distinct = list(dict.fromkeys(words))
    if len(distinct) > most:
        shown = distinct[: most - 1]
        distinct = [*shown, f"{len(distinct) - len(shown)} {rest}"]
    all_but_last = ", ".join(distinct[:-1])
    return " and ".join(part for part in [all_but_last, *distinct[-1:]] if part)

"""What things are called in every table and figure."""

import re
from collections.abc import Iterable

from madmoments.fitting.estimators import methods
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.study.design import Experiment, quantile_level, short_text
from madmoments.study.summary.record import SummaryRow

_POPULATION_LETTERS = str.maketrans("δγφψℓ", "ΔΓΦΨλ")
_WORDS = {"loc": "location"}
_MOST_LISTED = 16
_DISTRIBUTIONS = {"norm": "normal", "expon": "exponential", "lognorm": "lognormal"}
_DISTRIBUTIONS |= {"cauchy": "Cauchy", "laplace": "Laplace", "pareto": "Pareto"}


def symbol(name: str, *, population: bool = False) -> str:
    """A statistic's symbol, such as ψ₃ for psi3; any other name as it is."""
    if name not in STATISTIC_TABLE:
        level = quantile_level(name)
        return f"{level} quantile" if level else _WORDS.get(name, name)
    return STATISTIC_TABLE[name].symbol.translate(_POPULATION_LETTERS if population else {})


def in_words(label: str) -> str:
    """With a distribution's ordinary name for scipy's, as in "Pareto(b=3), n = 50"."""
    return re.sub(r"^\w+", lambda name: _DISTRIBUTIONS.get(name[0], name[0]), label)


def method_title(experiment: Experiment, method: str) -> str:
    fits = experiment.estimators.fits
    return methods.method_title(method) if fits and method in fits.methods else symbol(method)


def axis_title(axis: str) -> str:
    owner, _, key = axis.rpartition(".")
    if owner == "contamination":
        return f"outliers' {_WORDS.get(key, key)}"
    return {"fraction": "contaminated fraction"}.get(axis, key)


def conditions(row: SummaryRow) -> dict[str, str]:
    """The words that tell one scenario from another."""
    return {
        "distribution": row.distribution,
        "outliers": row.contamination,
        "fraction": f"{row.fraction * 100:g}%",
        "n": short_text(row.n),
    }


def join_with_and(words: Iterable[str]) -> str:
    """Such as "a, b and c", with each word once."""
    distinct = list(dict.fromkeys(words))
    if len(distinct) > _MOST_LISTED:
        distinct[_MOST_LISTED - 1 :] = [f"{len(distinct) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(distinct[:-1]), *distinct[-1:]]))

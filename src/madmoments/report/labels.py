"""What things are called in every table and figure."""

from madmoments.fitting.methods import METHODS
from madmoments.moments.statistics import NAMES
from madmoments.output.numbers import SUBSCRIPTS
from madmoments.study.design import Experiment, short
from madmoments.study.summary.rows import Row

_LETTERS = {"delta": "δ", "gamma": "γ", "phi": "φ", "psi": "ψ", "l": "ℓ", "tau": "τ"}
_POPULATION_LETTERS = str.maketrans("δγφψℓ", "ΔΓΦΨλ")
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

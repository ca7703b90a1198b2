"""Checks of what the text says about Figures 1 and 2."""

from collections.abc import Callable
from functools import partial

import numpy as np

from madmoments.audit.results import Results, Series
from madmoments.audit.verdicts import SIGMAS, Outcome, Statements, is_positive, verdict
from madmoments.output.numbers import number, with_error
from madmoments.report.labels import symbol
from madmoments.study.summary.accumulators import Value

STATEMENTS = Statements()
check = STATEMENTS.check

_NEAR_NORMAL = 0.98
_BY = f"by {SIGMAS} standard errors"
_THEIR_MEDAD = {"gamma3": "psi3", "tau3": "psi3", "gamma4": "psi4", "tau4": "psi4"}
_CLASSICAL = {"skewness": "psi3", "kurtosis": "psi4"}


def _series(results: Results, df: int, name: str) -> Series:
    return results.find(results.scenario("t", 500, df=df), name)


def _correlation(series: Series) -> Value:
    log, error = series.non_normality
    return 1 - np.exp(log), np.exp(log) * error


def _exceeds(first: Value, second: Value) -> bool | None:
    return is_positive(first[0] - second[0], np.hypot(first[1], second[1]))


def _listed(title: str, found: dict[str, Series], measure: Callable[[Series], Value]) -> str:
    values = (f"{symbol(name)} {with_error(*measure(each))}" for name, each in found.items())
    return f"{title}: {', '.join(values)}."


def _near_normal(df: int, names: list[str], results: Results) -> Outcome:
    found = {name: _series(results, df, name) for name in names}
    limit = np.log(1 - _NEAR_NORMAL), 0
    parts = [_exceeds(limit, each.non_normality) for each in found.values()]
    least = min(map(_correlation, found.values()))
    evidence = _listed("Q–Q correlations", found, _correlation)
    return Outcome(verdict(parts), *least, "least Q–Q correlation", evidence)


def _less_normal(df: int, pairs: dict[str, str], results: Results) -> Outcome:
    found = {name: _series(results, df, name) for name in (*pairs, *pairs.values())}
    parts = [_exceeds(found[a].non_normality, found[b].non_normality) for a, b in pairs.items()]
    first = next(iter(pairs))
    evidence = _listed("Q–Q correlations", found, _correlation)
    quantity = f"Q–Q correlation of {symbol(first)}"
    return Outcome(verdict(parts), *_correlation(found[first]), quantity, evidence)


def _wider(df: int, pairs: list[tuple[str, str]], results: Results) -> Outcome:
    found = {name: _series(results, df, name) for pair in pairs for name in pair}
    sd = {name: each.measure("sd") for name, each in found.items()}
    evidence = _listed("SDs", found, lambda each: each.measure("sd"))
    parts = [_exceeds(sd[a], sd[b]) for a, b in pairs]
    return Outcome(verdict(parts), *sd[pairs[0][0]], f"SD of {symbol(pairs[0][0])}", evidence)


def _distorted(df: int, results: Results) -> Outcome:
    shape = _less_normal(df, _CLASSICAL, results)
    spread = _wider(df, list(_CLASSICAL.items()), results)
    meaning: dict[str, list[bool | None]] = {"holds": [True], "differs": [False]}
    meaning |= {"holds in part": [True, False], "undecided": [None]}
    parts = meaning[shape.verdict] + meaning[spread.verdict]
    return shape._replace(verdict=verdict(parts), evidence=f"{shape.evidence} {spread.evidence}")


@check("figure2-unreliable", f"Each has a larger RMSE than the MedAD ratio of its order, {_BY}.")
def _unreliable(results: Results) -> Outcome:
    found = {name: _series(results, 2, name) for name in (*_THEIR_MEDAD, "psi3", "psi4")}
    rmse = {name: each.measure("rmse") for name, each in found.items()}
    parts = [_exceeds(rmse[a], rmse[b]) for a, b in _THEIR_MEDAD.items()]
    failures = sum(each.row["failures"] for each in found.values())
    evidence = _listed("RMSEs", found, lambda each: each.measure("rmse"))
    evidence += f" Failed computations: {number(failures)}."
    return Outcome(verdict(parts), *rmse["gamma3"], "RMSE of γ₃", evidence)


_NORMAL = f"Each has a normal Q–Q correlation above {_NEAR_NORMAL}, {_BY}."
_LESS = f"The normal Q–Q correlation is below that of the MedAD ratio of the same order, {_BY}."
_DISTORTED = f"Each has a larger SD and a lower Q–Q correlation than its MedAD ratio, {_BY}."
check("figure1-third", _NORMAL)(partial(_near_normal, 3, ["gamma3", "psi3", "tau3"]))
check("figure1-gamma4", _LESS)(partial(_less_normal, 3, {"gamma4": "psi4"}))
check("figure1-tau4", _LESS)(partial(_less_normal, 3, {"tau4": "psi4"}))
check("figure1-tighter", f"Each has a smaller SD than the MedAD ratio of its order, {_BY}.")(
    partial(_wider, 3, [(medad, other) for other, medad in _THEIR_MEDAD.items()])
)
check("figure1-classical", _DISTORTED)(partial(_distorted, 3))
check("figure2-medad", _NORMAL)(partial(_near_normal, 2, ["psi3", "psi4"]))
check("figure2-classical", _DISTORTED)(partial(_distorted, 2))
check("figure2-shape", _LESS)(partial(_less_normal, 2, _THEIR_MEDAD))

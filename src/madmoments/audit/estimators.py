"""Checks of what the text says about the four Cauchy estimators."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from madmoments.audit.results import Results, Series
from madmoments.audit.verdicts import SIGMAS, Outcome, Statements, is_positive, verdict
from madmoments.fitting.methods import METHODS
from madmoments.output.numbers import number
from madmoments.report.labels import symbol
from madmoments.study.design import Scenario, Source
from madmoments.study.summary.accumulators import Means, Value

STATEMENTS = Statements()
check = STATEMENTS.check

FOUR, PARAMETERS = ("mle", "medad", "quantile", "mgof"), ("loc", "scale")
_BY = f"by {SIGMAS} standard errors of the ratio on the same samples"
_OUTLIER_PLACES = (3.0, 50.0)


def _clean(results: Results) -> list[Scenario]:
    return [results.scenario("cauchy", n) for n in results.paper["table2"]["sample_sizes"]]


def _spoilt(results: Results, place: float) -> Scenario:
    outliers = Source("norm", {"loc": place, "scale": 0.1})
    return replace(results.scenario("cauchy", 50), fraction=0.2, outliers=outliers)


def _ratio(first: Series, second: Series) -> Value:
    """Of their MSEs, replication by replication."""
    size = min(len(first.estimates), len(second.estimates))
    squares = np.array(
        [(each.estimates[:size] - each.row["truth"]) ** 2 for each in (first, second)]
    )
    sums = Means(2)
    sums.add(*squares[:, np.isfinite(squares).all(axis=0)])
    return sums.estimate(lambda top, bottom: top / bottom)


def _clean_ratios(results: Results, top: str, bottom: str, parameter: str) -> list[Value]:
    return [
        _ratio(results.find(each, top, parameter), results.find(each, bottom, parameter))
        for each in _clean(results)
    ]


def _above(limit: float, ratios: list[Value]) -> list[bool | None]:
    return [is_positive(ratio - limit, error) for ratio, error in ratios]


def _span(ratios: list[Value]) -> str:
    return f"{number(min(ratios)[0], 3)} to {number(max(ratios)[0], 3)}"


@check("mle-best", f"For each n and parameter, every other MSE is above the MLE's, {_BY}.")
def _mle_is_best(results: Results) -> Outcome:
    ratios = [
        ratio
        for method, parameter in product(FOUR[1:], PARAMETERS)
        for ratio in _clean_ratios(results, method, "mle", parameter)
    ]
    evidence = f"The others' MSEs are {_span(ratios)} times the MLE's."
    return Outcome(verdict(_above(1, ratios)), *min(ratios), "least MSE over the MLE's", evidence)


def _modest_loss(method: str, results: Results) -> Outcome:
    ratios = [each for p in PARAMETERS for each in _clean_ratios(results, "mle", method, p)]
    evidence = f"Efficiency against the MLE: {_span(ratios)}."
    return Outcome(verdict(_above(0.6, ratios)), *min(ratios), "least efficiency", evidence)


for _method in ("medad", "quantile"):
    check(f"{_method}-efficient", f"For each n and parameter, its efficiency is above 0.6, {_BY}.")(
        partial(_modest_loss, _method)
    )


@check("mgof-worst", f"For each n and parameter, its MSE is above each of the others, {_BY}.")
def _mgof_is_worst(results: Results) -> Outcome:
    found = {(m, p): _clean_ratios(results, "mgof", m, p) for m, p in product(FOUR[:3], PARAMETERS)}
    ratios = [each for values in found.values() for each in values]
    spans = "; ".join(f"{symbol(p)} {_span(found['medad', p])}" for p in PARAMETERS)
    evidence = f"Its MSE over MedAD's: {spans}."
    return Outcome(
        verdict(_above(1, ratios)), *min(ratios), "its least MSE over another's", evidence
    )


def _beaten_with_outliers(loser: str, winner: str, factor: float, results: Results) -> Outcome:
    ratios, cases = [], []
    for place, parameter in product(_OUTLIER_PLACES, PARAMETERS):
        pair = [results.find(_spoilt(results, place), each, parameter) for each in (loser, winner)]
        ratios.append(_ratio(*pair))
        mses = " and ".join(number(each.row["mse"], 2) for each in pair)
        cases.append(f"{symbol(parameter)} {mses} with outliers near {number(place)}")
    names = METHODS[loser], METHODS[winner]
    evidence = f"MSEs of {names[0]} and {names[1]}: {'; '.join(cases)}."
    quantity = f"least MSE of {names[0]} over {names[1]}"
    return Outcome(verdict(_above(factor, ratios)), *min(ratios), quantity, evidence)


_SPOILT = "With 10 of 50 points replaced near 3 or near 50, {} for both parameters, " + _BY + "."
for _method in ("medad", "quantile"):
    check(f"{_method}-robust", _SPOILT.format("its MSE is below the MLE's"))(
        partial(_beaten_with_outliers, "mle", _method, 1)
    )
check("mgof-degrades", _SPOILT.format("its MSE is over twice MedAD's"))(
    partial(_beaten_with_outliers, "mgof", "medad", 2)
)

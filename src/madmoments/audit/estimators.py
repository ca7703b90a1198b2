"""Checks of what the text says about the four Cauchy estimators."""

from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np

from madmoments.audit.evidence import Evidence, Series
from madmoments.audit.verdicts import Outcome, all_of, exceeds, rule
from madmoments.fitting.estimators.methods import METHOD_TITLES
from madmoments.report.labels import join_with_and, symbol
from madmoments.study.design import DataGenerator
from madmoments.study.summary.accumulators import Means, ValueWithError

FOUR, PARAMETERS = ("mle", "medad", "quantile", "mgof"), ("loc", "scale")
_PLACES = (0, 1, 2, 3, 5, 10, 50)  # of the outliers


def _mse_ratio(first: Series, second: Series) -> ValueWithError:
    """Paired, replication by replication."""
    size = min(len(first.estimates), len(second.estimates))
    squares = np.array(
        [(each.estimates[:size] - each.row.truth) ** 2 for each in (first, second)]
    )
    sums = Means(2)
    sums.add(*squares[:, np.isfinite(squares).all(axis=0)])
    return sums.estimate(lambda top, bottom: top / bottom)


def _clean_ratios(results: Evidence, top: str, bottom: str, parameter: str) -> list[ValueWithError]:
    scenarios = [results.scenario("cauchy", n) for n in results.paper["table2"]["sample_sizes"]]
    return [
        _mse_ratio(results.find(each, top, parameter), results.find(each, bottom, parameter))
        for each in scenarios
    ]


def _span(ratios: list[ValueWithError], form: str = ".2f") -> str:
    return f"{min(ratios)[0]:{form}} to {max(ratios)[0]:{form}}"


@rule("mle-best", "For each n and parameter, every other MSE is above the MLE's.")
def _mle_is_best(results: Evidence) -> Outcome:
    ratios = [
        ratio
        for method, parameter in product(FOUR[1:], PARAMETERS)
        for ratio in _clean_ratios(results, method, "mle", parameter)
    ]
    evidence = f"The others' MSEs are {_span(ratios)} times the MLE's."
    cases = {"all": all_of(exceeds(each, 1) for each in ratios)}
    return Outcome(cases, evidence, *min(ratios), "least MSE over the MLE's")


def _modest_loss(method: str, results: Evidence) -> Outcome:
    ratios = [each for p in PARAMETERS for each in _clean_ratios(results, "mle", method, p)]
    sizes = results.paper["table2"]["sample_sizes"]
    evidence = f"It keeps {_span(ratios, '.0%')} of the MLE's efficiency, "
    evidence += f"for n = {min(sizes)} to {max(sizes)}."
    cases = {"all": all_of(exceeds(each, 0.6) for each in ratios)}
    return Outcome(cases, evidence, *min(ratios), "least efficiency")


for _method in ("medad", "quantile"):
    rule(f"{_method}-efficient", "For each n and parameter, its efficiency is above 60%.")(
        partial(_modest_loss, _method)
    )


@rule("mgof-worst", "For each n and parameter, its MSE is above each of the others.")
def _mgof_is_worst(results: Evidence) -> Outcome:
    ratios = {
        symbol(p): [each for m in FOUR[:3] for each in _clean_ratios(results, "mgof", m, p)]
        for p in PARAMETERS
    }
    cases = {name: all_of(exceeds(each, 1) for each in found) for name, found in ratios.items()}
    spans = "; ".join(f"{name} {_span(found)}" for name, found in ratios.items())
    least = min(map(min, ratios.values()))
    return Outcome(cases, f"Its MSE over another's: {spans}.", *least, "least such ratio")


def _mses_with_outliers(results: Evidence, method: str, parameter: str) -> list[ValueWithError]:
    """One for each place of the outliers, from the least to the worst."""
    clean = results.scenario("cauchy", 50)
    sources = [DataGenerator("norm", {"loc": float(place), "scale": 0.1}) for place in _PLACES]
    scenarios = [replace(clean, fraction=0.2, outliers=each) for each in sources]
    return sorted(results.find(each, method, parameter).measure("mse") for each in scenarios)


def _who_leads(mses: dict[str, list[ValueWithError]]) -> str:
    """In words, from two methods' MSEs for each parameter."""
    (first, firsts), (second, seconds) = mses.items()
    leads: dict[str, list[str]] = {}
    for parameter, a, b in zip(PARAMETERS, firsts, seconds, strict=True):
        is_first = exceeds(b, a)
        leader = "neither clearly" if is_first is None else first if is_first else second
        low, high = sorted([a[0], b[0]])
        leads.setdefault(leader, []).append(f"{symbol(parameter)} ({low:.2f} against {high:.2f})")
    return ", and ".join(
        f"{who} has the lower MSE for {join_with_and(x)}" for who, x in leads.items()
    )


def _worse_with_outliers(loser: str, winner: str, factor: float, results: Evidence) -> Outcome:
    mses = {m: [_mses_with_outliers(results, m, p) for p in PARAMETERS] for m in (winner, loser)}
    ratios = []
    for (*_, (bottom, bottom_error)), (*_, (top, top_error)) in zip(*mses.values(), strict=True):
        ratio = np.float64(top) / bottom
        ratios.append((ratio, np.hypot(top_error, ratio * bottom_error) / bottom))
    cases = {symbol(p): exceeds(ratio, factor) for p, ratio in zip(PARAMETERS, ratios, strict=True)}
    worst, typical = (
        _who_leads({METHOD_TITLES[m]: [each[rank] for each in found] for m, found in mses.items()})
        for rank in (-1, len(_PLACES) // 2)
    )
    evidence = f"In the worst case with 20% outliers, {worst}. In the typical case, {typical}."
    quantity = f"least worst-case MSE of {METHOD_TITLES[loser]} over {METHOD_TITLES[winner]}"
    return Outcome(cases, evidence, *min(ratios), quantity)


_WORST = (
    f"With 10 of 50 points replaced near each of {join_with_and(map(str, _PLACES))} in turn, its worst "
    "MSE is {}, for each parameter. The typical case is the median of the seven MSEs."
)
for _method in ("medad", "quantile"):
    rule(f"{_method}-robust", _WORST.format("below the MLE's worst"))(
        partial(_worse_with_outliers, "mle", _method, 1)
    )
rule("mgof-degrades", _WORST.format("over twice MedAD's worst"))(
    partial(_worse_with_outliers, "mgof", "medad", 2)
)

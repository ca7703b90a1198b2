"""Checks of what the abstract and the remarks on Figures 1 and 2 say about the shape ratios."""

from dataclasses import replace
from functools import partial

import numpy as np

from madmoments.arrays import Floats
from madmoments.audit.evidence import RATIOS, Evidence
from madmoments.audit.scale_free_measures import non_normality, shrinkage, signal, tail_stretch
from madmoments.audit.verdicts import Outcome, Truth, all_of, exceeds, rule
from madmoments.output.numbers import format_number
from madmoments.report.labels import join_with_and, symbol
from madmoments.study.design import Scenario
from madmoments.study.summary.accumulators import ValueWithError

N, REPLICATIONS = 500, 2000
_FOR_STABILITY = 10_000  # replications, since it rests on the rarest estimates
_MEDAD = ("psi3", "psi4")
_THEIR_MEDAD = {"gamma3": "psi3", "tau3": "psi3", "gamma4": "psi4", "tau4": "psi4"}
_HEAVIER = {np.inf: 5, 5: 3, 3: 2, 2: 4 / 3, 1: 2 / 3}  # degrees of freedom
_NAMED = {np.inf: ("norm", "the normal"), 1: ("cauchy", "the Cauchy")}
_NEAR_NORMAL = 0.98


def _t(results: Evidence, df: float, n: int = N) -> Scenario:
    return results.scenario(_NAMED[df][0], n) if df in _NAMED else results.scenario("t", n, df=df)


def _title(df: float) -> str:
    return _NAMED[df][1] if df in _NAMED else f"t({df})"


def _written(values: dict[str, ValueWithError], digits: int = 2) -> str:
    return ", ".join(f"{symbol(name)}\xa0{value:.{digits}f}" for name, (value, _) in values.items())


def _signals(results: Evidence, df: float) -> dict[str, ValueWithError]:
    """Order 3 against the right half stretched by 1.5, and order 4 against heavier tails."""
    before = results.ratios(_t(results, df), REPLICATIONS)
    after = {
        "3": results.ratios(_t(results, df), REPLICATIONS, skew=1.5),
        "4": results.ratios(_t(results, _HEAVIER[df]), REPLICATIONS),
    }
    return {name: signal(before[name], after[name[-1]][name]) for name in RATIOS}


def _signal_against_medad(dfs: list[float], is_larger: bool, results: Evidence) -> Outcome:
    cases, evidence = {}, []
    for df in dfs:
        signals = _signals(results, df)
        evidence.append(f"Signals at {_title(df)}: {_written(signals, 1)}.")
        for name, medad in _THEIR_MEDAD.items():
            pair = (signals[name], signals[medad])[:: 1 if is_larger else -1]
            cases[symbol(name) + f" at {_title(df)}" * (len(dfs) > 1)] = exceeds(*pair)
    return Outcome(cases, " ".join(evidence), *signals["gamma3"], f"signal of γ₃ at {_title(df)}")


_SIGNAL = "At {}, each has a {} signal than the MedAD ratio of its order."
rule("abstract-efficient", _SIGNAL.format("the normal and at t(5)", "larger"))(
    partial(_signal_against_medad, [np.inf, 5], True)
)
rule("figure1-tighter", _SIGNAL.format("t(3)", "larger"))(partial(_signal_against_medad, [3], True))
rule("figure2-unreliable", _SIGNAL.format("t(2)", "smaller"))(
    partial(_signal_against_medad, [2], False)
)


@rule("abstract-shape", "At the Cauchy, which has no mean, ψ₃ and ψ₄ each have a signal above 1.")
def _shape_without_a_mean(results: Evidence) -> Outcome:
    signals = {name: each for name, each in _signals(results, 1).items() if name in _MEDAD}
    cases = {symbol(name): exceeds(each, 1) for name, each in signals.items()}
    evidence = f"Signals at the Cauchy: {_written(signals, 1)}."
    return Outcome(cases, evidence, *min(signals.values()), "least signal")


@rule(
    "abstract-contamination",
    "With 5% of normal points moved to 50, ψ₃ and ψ₄ shift by fewer of their own SDs than the MAD "
    "and L-moment ratios of their order.",
)
def _contamination(results: Evidence) -> Outcome:
    clean = _t(results, np.inf)
    spoilt = replace(clean, fraction=0.05, outliers=50.0)
    before, after = (results.ratios(each, REPLICATIONS) for each in (clean, spoilt))
    shifts = {name: signal(before[name], after[name]) for name in RATIOS}
    cases = {
        f"{symbol(medad)} against {symbol(name)}": exceeds(shifts[name], shifts[medad])
        for name, medad in _THEIR_MEDAD.items()
    }
    evidence = f"Shifts in SDs: {_written(shifts, 1)}."
    return Outcome(cases, evidence, *max(shifts[name] for name in _MEDAD), "largest shift of a ψ")


def _estimates(results: Evidence, df: float, name: str) -> Floats:
    """Those of Figures 1 and 2. The paper has no figure for the Cauchy."""
    if df == 1:
        return results.ratios(_t(results, df), _FOR_STABILITY)[name]
    return results.find(_t(results, df), name).estimates


def _is_stable(results: Evidence, df: float, name: str) -> Truth:
    small = results.ratios(_t(results, df, N // 4), _FOR_STABILITY)[name]
    large = _estimates(results, df, name)
    return all_of([exceeds(1.25, tail_stretch(large)), exceeds(0.6, shrinkage(small, large))])


@rule(
    "abstract-stable",
    "At t(3), t(2) and the Cauchy, ψ₃ and ψ₄ are stable and no MAD or L-moment ratio is. Stable: "
    "the middle 99.8% of estimates span under 1.25 times a normal's with the same quartiles, and "
    "from n = 125 to 500 their interquartile range shrinks below 0.6 of itself (√n gives 0.5).",
)
def _uniquely_stable(results: Evidence) -> Outcome:
    found = {_title(df): {k: _is_stable(results, df, k) for k in RATIOS} for df in (3, 2, 1)}
    cases = {
        place: all_of(None if x is None else x == (name in _MEDAD) for name, x in stable.items())
        for place, stable in found.items()
    }
    sure = {place: [k for k in stable if stable[k]] for place, stable in found.items()}
    medad = [place for place, names in sure.items() if set(_MEDAD) <= set(names)]
    rivals = {place: [symbol(k) for k in sure[place] if k not in _MEDAD] for place in sure}
    others = [f"{join_with_and(names)} at {place}" for place, names in rivals.items() if names]
    evidence = f"ψ₃ and ψ₄ are clearly stable at {join_with_and(medad) or 'none of the three'}. "
    evidence += f"So are {'; '.join(others)}." if others else "No other ratio is."
    quantity = "clearly stable MAD and L-moment ratios, of 12"
    return Outcome(cases, evidence, sum(map(len, rivals.values())), np.nan, quantity)


def _normality(
    df: int, names: list[str], results: Evidence
) -> tuple[list[ValueWithError], str, ValueWithError]:
    """Each one's non-normality, the Q–Q correlations in words, and the least of them."""
    logs = [non_normality(_estimates(results, df, name)) for name in names]
    found = [(1 - np.exp(log), np.exp(log) * error) for log, error in logs]
    words = _written(dict(zip(names, found, strict=True)), 4)
    return logs, f"Normal Q–Q correlations of the central 99%: {words}.", min(found)


def _near_normal(df: int, names: list[str], is_near: bool, results: Evidence) -> Outcome:
    logs, evidence, least = _normality(df, names, results)
    limit = np.log(1 - _NEAR_NORMAL)
    cases = {
        symbol(name): exceeds(limit, log) if is_near else exceeds(log, limit)
        for name, log in zip(names, logs, strict=True)
    }
    return Outcome(cases, evidence, *least, "least Q–Q correlation")


def _less_normal_than_psi4(name: str, results: Evidence) -> Outcome:
    logs, evidence, least = _normality(3, [name, "psi4"], results)
    if (is_less := exceeds(*logs)) is not None:
        evidence = f"{symbol('psi4' if is_less else name)} is the nearer to normal. {evidence}"
    return Outcome({name: is_less}, evidence, *least, "least Q–Q correlation")


_CORRELATION = "Each has a normal Q–Q correlation {} " + f"{format_number(_NEAR_NORMAL)}."
rule("figure1-third", _CORRELATION.format("above"))(
    partial(_near_normal, 3, ["gamma3", "psi3", "tau3"], True)
)
for _figure, _df in (("figure1", 3), ("figure2", 2)):
    rule(f"{_figure}-classical", _CORRELATION.format("below"))(
        partial(_near_normal, _df, ["skewness", "kurtosis"], False)
    )
for _name in ("gamma4", "tau4"):
    rule(f"figure1-{_name}", "Its normal Q–Q correlation is below that of ψ₄.")(
        partial(_less_normal_than_psi4, _name)
    )

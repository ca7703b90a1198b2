"""Checks what the abstract and the remarks on Figures 1 and 2 say about the shape ratios.

The ratios are ψ ("psi") from MedAD (median absolute deviation) moments, γ ("gamma") from MAD (mean
absolute deviation) moments and τ ("tau") from L-moments. Order 3 measures skewness, and order 4
tail weight. The paper uses words such as "efficient" and "stable" without defining them, so each
rule states our own threshold for one of the measures in `scale_free_measures`.

`rule(id, words)(check)` registers the check of the claim with that id in `paper.toml`. The words
go with the claim in the report, so their "each" and "its" refer to what the claim names. A check
decides each case of its claim as True or False, or as None if Monte Carlo error leaves it open.

Every distribution here is Student's t, and is named by its degrees of freedom, `df`. The normal
and the Cauchy are its cases df = ∞ and df = 1.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from madmoments.arrays import Floats
from madmoments.audit.evidence import RATIOS, Evidence
from madmoments.audit.scale_free_measures import non_normality, shrinkage, signal, tail_weight_ratio
from madmoments.audit.verdicts import Decision, Outcome, all_of, exceeds, rule
from madmoments.output.numbers import format_number
from madmoments.report.labels import join_with_and, symbol
from madmoments.study.design import Scenario
from madmoments.study.summary.accumulators import ValueWithError

SAMPLE_SIZE = 500  # as in the paper's Figures 1 and 2
REPLICATIONS = 2000  # of the audit's own simulations
_STABILITY_REPLICATIONS = 10_000  # more, because stability rests on the rarest estimates

_MEDAD_RATIOS = ("psi3", "psi4")
_MEDAD_OF_SAME_ORDER = {"gamma3": "psi3", "tau3": "psi3", "gamma4": "psi4", "tau4": "psi4"}

_NORMAL = np.inf
_CAUCHY = 1
# The df with which each df is compared, to see whether a ratio of order 4 detects heavier tails.
_NEXT_HEAVIER_DF = {_NORMAL: 5, 5: 3, 3: 2, 2: 4 / 3, _CAUCHY: 2 / 3}
_RIGHT_HALF_STRETCH = 1.5  # multiplying the positive values by this skews a sample

# Estimates are near to normal if the central 99% of their Q–Q plot has a correlation above this.
_NEAR_NORMAL_CORRELATION = 0.98
# A ratio is stable if its estimates are below both of these limits. The first is for the range of
# their middle 99.8%, over that of a normal with the same quartiles. The second is for their
# interquartile range at `SAMPLE_SIZE`, over that at a quarter of the size.
_STABLE_TAIL_WEIGHT_RATIO = 1.25
_STABLE_SHRINKAGE = 0.6


def _t_scenario(evidence: Evidence, df: float, n: int = SAMPLE_SIZE) -> Scenario:
    if df == _NORMAL:
        return evidence.scenario("norm", n)
    if df == _CAUCHY:
        return evidence.scenario("cauchy", n)
    return evidence.scenario("t", n, df=df)


def _t_title(df: float) -> str:
    return {_NORMAL: "the normal", _CAUCHY: "the Cauchy"}.get(df, f"t({df})")


def _listed(values: dict[str, ValueWithError], decimals: int) -> str:
    """Return words such as "ψ₃ 2.7, ψ₄ 1.4", with no line break after a symbol."""
    return ", ".join(
        f"{symbol(name)}\xa0{value:.{decimals}f}" for name, (value, _) in values.items()
    )


def _signals(evidence: Evidence, df: float) -> dict[str, ValueWithError]:
    """Return each ratio's signal: how far it moves when the shape that it measures changes.

    The signal is the absolute shift in the estimates' median, over their SD before the change.
    For order 3 the right half of the distribution is stretched. For order 4 the tails grow heavier.
    """
    scenario = _t_scenario(evidence, df)
    original = evidence.ratios(scenario, REPLICATIONS)
    skewed = evidence.ratios(scenario, REPLICATIONS, stretch=_RIGHT_HALF_STRETCH)
    heavier = evidence.ratios(_t_scenario(evidence, _NEXT_HEAVIER_DF[df]), REPLICATIONS)
    signals = {}
    for name in RATIOS:
        changed = skewed if name.endswith("3") else heavier
        signals[name] = signal(original[name], changed[name])
    return signals


def _signals_against_medad(evidence: Evidence, dfs: list[float], medad_wins: bool) -> Outcome:
    """Compare the signal of each MAD and L-moment ratio with the MedAD ratio's of the same order.

    `medad_wins` is true if the claim gives MedAD the larger signal.
    """
    cases: dict[str, Decision] = {}
    sentences = []
    for df in dfs:
        signals = _signals(evidence, df)
        sentences.append(f"Signals at {_t_title(df)}: {_listed(signals, 1)}.")
        for rival, medad in _MEDAD_OF_SAME_ORDER.items():
            case = f"{symbol(rival)} at {_t_title(df)}" if len(dfs) > 1 else symbol(rival)
            winner, loser = (medad, rival) if medad_wins else (rival, medad)
            cases[case] = exceeds(signals[winner], signals[loser])
    # claims.csv has room for one number, so γ₃ at the last df serves as an example.
    example, standard_error = signals["gamma3"]
    quantity = f"signal of γ₃ at {_t_title(dfs[-1])}"
    return Outcome(cases, " ".join(sentences), example, standard_error, quantity=quantity)


_SIGNAL = "At {}, each has a {} signal than the MedAD ratio of its order."
rule("abstract-efficient", _SIGNAL.format("the normal and at t(5)", "larger"))(
    partial(_signals_against_medad, dfs=[_NORMAL, 5], medad_wins=False)
)
rule("figure1-tighter", _SIGNAL.format("t(3)", "larger"))(
    partial(_signals_against_medad, dfs=[3], medad_wins=False)
)
rule("figure2-unreliable", _SIGNAL.format("t(2)", "smaller"))(
    partial(_signals_against_medad, dfs=[2], medad_wins=True)
)


@rule("abstract-shape", "At the Cauchy, which has no mean, ψ₃ and ψ₄ each have a signal above 1.")
def _medad_tells_shape_without_a_mean(evidence: Evidence) -> Outcome:
    all_signals = _signals(evidence, _CAUCHY)
    signals = {name: all_signals[name] for name in _MEDAD_RATIOS}
    cases = {symbol(name): exceeds(signals[name], 1) for name in _MEDAD_RATIOS}
    description = f"Signals at the Cauchy: {_listed(signals, 1)}."
    return Outcome(cases, description, *min(signals.values()), quantity="least signal")


@rule(
    "abstract-contamination",
    "With 5% of normal points moved to 50, ψ₃ and ψ₄ shift by fewer of their own SDs than the MAD "
    "and L-moment ratios of their order.",
)
def _medad_resists_contamination(evidence: Evidence) -> Outcome:
    clean = _t_scenario(evidence, _NORMAL)
    before = evidence.ratios(clean, REPLICATIONS)
    contaminated = replace(clean, fraction=0.05, outliers=50.0)  # each outlier has the value 50
    after = evidence.ratios(contaminated, REPLICATIONS)
    shifts = {name: signal(before[name], after[name]) for name in RATIOS}
    cases = {
        f"{symbol(medad)} against {symbol(rival)}": exceeds(shifts[rival], shifts[medad])
        for rival, medad in _MEDAD_OF_SAME_ORDER.items()
    }
    largest = max(shifts[name] for name in _MEDAD_RATIOS)
    description = f"Shifts in SDs: {_listed(shifts, 1)}."
    return Outcome(cases, description, *largest, quantity="largest shift of a ψ")


def _figure_estimates(evidence: Evidence, df: float, name: str) -> Floats:
    """Return the stored estimates of Figure 1 (t(3)) or 2 (t(2)), or simulate the Cauchy's."""
    scenario = _t_scenario(evidence, df)
    if df == _CAUCHY:
        return evidence.ratios(scenario, _STABILITY_REPLICATIONS)[name]
    return evidence.find(scenario, name).estimates


def _is_stable(evidence: Evidence, df: float, name: str) -> Decision:
    """Decide whether a ratio's estimates have light tails, and concentrate as n grows fourfold."""
    small_scenario = _t_scenario(evidence, df, SAMPLE_SIZE // 4)
    from_small = evidence.ratios(small_scenario, _STABILITY_REPLICATIONS)[name]
    from_large = _figure_estimates(evidence, df, name)
    has_light_tails = exceeds(_STABLE_TAIL_WEIGHT_RATIO, tail_weight_ratio(from_large))
    concentrates = exceeds(_STABLE_SHRINKAGE, shrinkage(from_small, from_large))
    return all_of([has_light_tails, concentrates])


@rule(
    "abstract-stable",
    "At t(3), t(2) and the Cauchy, ψ₃ and ψ₄ are stable and no MAD or L-moment ratio is. Stable: "
    "the middle 99.8% of estimates span under 1.25 times a normal's with the same quartiles, and "
    "from n = 125 to 500 their interquartile range shrinks below 0.6 of itself (√n gives 0.5).",
)
def _only_medad_is_stable(evidence: Evidence) -> Outcome:
    cases: dict[str, Decision] = {}
    where_medad_is_stable = []
    rivals_in_words = []
    stable_rival_count = 0
    for df in (3, 2, _CAUCHY):
        title = _t_title(df)
        is_stable = {name: _is_stable(evidence, df, name) for name in RATIOS}
        # The claim needs each MedAD ratio to be stable, and each other ratio to be unstable.
        # A ratio whose stability is undecided (None) stays undecided.
        cases[title] = all_of(
            None if decision is None else decision == (name in _MEDAD_RATIOS)
            for name, decision in is_stable.items()
        )
        if all(is_stable[name] for name in _MEDAD_RATIOS):
            where_medad_is_stable.append(title)
        stable_rivals = [symbol(name) for name in _MEDAD_OF_SAME_ORDER if is_stable[name]]
        if stable_rivals:
            rivals_in_words.append(f"{join_with_and(stable_rivals)} at {title}")
            stable_rival_count += len(stable_rivals)

    places = join_with_and(where_medad_is_stable) or "none of the three"
    others = f"So are {'; '.join(rivals_in_words)}." if rivals_in_words else "No other ratio is."
    description = f"ψ₃ and ψ₄ are clearly stable at {places}. {others}"
    quantity = "clearly stable MAD and L-moment ratios, of 12"
    return Outcome(cases, description, stable_rival_count, quantity=quantity)


def _non_normalities(evidence: Evidence, df: float, names: list[str]) -> dict[str, ValueWithError]:
    """Return log(1 − r) for each statistic, where r is its normal Q–Q correlation.

    A larger value is further from normal. On this scale the standard error is steady as r nears 1.
    """
    return {name: non_normality(_figure_estimates(evidence, df, name)) for name in names}


def _correlation_outcome(
    cases: dict[str, Decision], non_normalities: dict[str, ValueWithError], preface: str = ""
) -> Outcome:
    """Report the cases with the correlations r themselves, which are easier to read."""
    correlations = {}
    for name, (log_shortfall, error) in non_normalities.items():
        shortfall = np.exp(log_shortfall)  # 1 − r, whose error follows by the delta method
        correlations[name] = (1 - shortfall, shortfall * error)
    description = (
        f"{preface}Normal Q–Q correlations of the central 99%: {_listed(correlations, 4)}."
    )
    least = min(correlations.values())
    return Outcome(cases, description, *least, quantity="least Q–Q correlation")


def _nearness_to_normal(evidence: Evidence, df: int, names: list[str], is_near: bool) -> Outcome:
    """Check that each statistic is near to normal, or with `is_near` false that it is not."""
    non_normalities = _non_normalities(evidence, df, names)
    limit = np.log(1 - _NEAR_NORMAL_CORRELATION)
    cases = {
        symbol(name): exceeds(limit, measured) if is_near else exceeds(measured, limit)
        for name, measured in non_normalities.items()
    }
    return _correlation_outcome(cases, non_normalities)


# The doubled braces leave a slot, which `format` fills with "above" or "below".
_CORRELATION = f"Each has a normal Q–Q correlation {{}} {format_number(_NEAR_NORMAL_CORRELATION)}."
rule("figure1-third", _CORRELATION.format("above"))(
    partial(_nearness_to_normal, df=3, names=["gamma3", "psi3", "tau3"], is_near=True)
)
rule("figure1-classical", _CORRELATION.format("below"))(
    partial(_nearness_to_normal, df=3, names=["skewness", "kurtosis"], is_near=False)
)
rule("figure2-classical", _CORRELATION.format("below"))(
    partial(_nearness_to_normal, df=2, names=["skewness", "kurtosis"], is_near=False)
)


def _is_less_normal_than_psi4(evidence: Evidence, name: str) -> Outcome:
    """Check that a ratio's estimates at t(3) are further from normal than those of ψ₄."""
    non_normalities = _non_normalities(evidence, 3, [name, "psi4"])
    is_less_normal = exceeds(non_normalities[name], non_normalities["psi4"])
    preface = ""
    if is_less_normal is not None:
        nearer = "psi4" if is_less_normal else name
        preface = f"{symbol(nearer)} is the nearer to normal. "
    return _correlation_outcome({name: is_less_normal}, non_normalities, preface)


_BELOW_PSI4 = "Its normal Q–Q correlation is below that of ψ₄."
rule("figure1-gamma4", _BELOW_PSI4)(partial(_is_less_normal_than_psi4, name="gamma4"))
rule("figure1-tau4", _BELOW_PSI4)(partial(_is_less_normal_than_psi4, name="tau4"))

"""Checks what the abstract and the remarks on Figures 1 and 2 say about the shape ratios.

The ratios are ψ ("psi") from MedAD (median absolute deviation) moments, γ ("gamma") from MAD (mean
absolute deviation) moments and τ ("tau") from L-moments. Order 3 measures skewness, and order 4
tail weight. The paper uses words such as "efficient" and "stable" without defining them, so each
rule states our own threshold for one of the measures in `scale_free_measures`.

`rule(id, words)(check)` registers the check of the claim with that id in `paper.toml`. A check
decides each case of its claim as True or False, or as None if Monte Carlo error leaves it open.

Every distribution here is Student's t, and is named by its degrees of freedom, `df`. The normal
and the Cauchy are its cases df = ∞ and df = 1.
"""

from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from madmoments.arrays import Floats
from madmoments.audit.evidence import RATIOS, Evidence
from madmoments.audit.scale_free_measures import non_normality, shrinkage, signal, tail_weight_ratio
from madmoments.audit.verdicts import Decision, Outcome, all_of, exceeds, rule
from madmoments.report.labels import join_with_and, symbol
from madmoments.study.design import Scenario
from madmoments.study.summary.accumulators import Means, ValueWithError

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
    return {_NORMAL: "the normal", _CAUCHY: "the Cauchy"}.get(df, f"the t({df})")


def _listed(values: dict[str, ValueWithError], decimals: int) -> str:
    """Return words such as "2.7 for ψ₃ and 1.4 for ψ₄"."""
    return join_with_and(
        f"{value:.{decimals}f} for\xa0{symbol(name)}" for name, (value, _) in values.items()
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


def _signals_in_words(signals: dict[str, ValueWithError], df: float) -> str:
    """Say in two sentences how far the ratios move, without the word "signal"."""
    of_skewness = {name: each for name, each in signals.items() if name.endswith("3")}
    of_tails = {name: each for name, each in signals.items() if name.endswith("4")}
    heavier_df = Fraction(_NEXT_HEAVIER_DF[df]).limit_denominator()
    return (
        f"When the right half of {_t_title(df)} distribution is stretched by "
        f"{_RIGHT_HALF_STRETCH}, a skewness ratio moves by this many of its own standard "
        f"deviations: {_listed(of_skewness, 1)}. When the tails grow to those of t({heavier_df}), "
        f"a tail-weight ratio moves by {_listed(of_tails, 1)}."
    )


def _signals_against_medad(evidence: Evidence, dfs: list[float], medad_wins: bool) -> Outcome:
    """Compare the signal of each MAD and L-moment ratio with the MedAD ratio's of the same order.

    `medad_wins` is true if the claim gives MedAD the larger signal.
    """
    cases: dict[str, Decision] = {}
    sentences = []
    for df in dfs:
        signals = _signals(evidence, df)
        sentences.append(_signals_in_words(signals, df))
        for rival, medad in _MEDAD_OF_SAME_ORDER.items():
            case = f"{symbol(rival)} at {_t_title(df)}" if len(dfs) > 1 else symbol(rival)
            winner, loser = (medad, rival) if medad_wins else (rival, medad)
            cases[case] = exceeds(signals[winner], signals[loser])
    # claims.csv has room for one number, so γ₃ at the last df serves as an example.
    example, standard_error = signals["gamma3"]
    quantity = f"shift of γ₃ in its own SDs when {_t_title(dfs[-1])} is skewed"
    return Outcome(cases, " ".join(sentences), example, standard_error, quantity=quantity)


@rule(
    "abstract-efficient",
    "The claim holds if, at the normal and t(5) distributions, each MAD and L-moment ratio detects "
    "a change of shape better than the MedAD ratio of the same order. A ratio detects a change "
    "better if it moves by more of its own standard deviations.",
)
def _rivals_are_efficient(evidence: Evidence) -> Outcome:
    """Compare the ratios with MedAD's, and say how little that asks of the MAD ratios.

    A squared signal grows in proportion to n, so the ratio of two is a relative efficiency.
    """
    outcome = _signals_against_medad(evidence, [_NORMAL, 5], medad_wins=False)
    signals = _signals(evidence, _NORMAL)
    efficiencies = {}
    for order in (3, 4):
        efficiencies[order] = (signals[f"gamma{order}"][0] / signals[f"tau{order}"][0]) ** 2
    caveat = (
        "We ask only that these ratios beat the MedAD ratios, which is a weak sense of "
        f"“efficient”. At the normal, the MAD ratio γ₄ has about {efficiencies[4]:.0%} of the "
        f"efficiency of the L-moment ratio τ₄, and γ₃ has about {efficiencies[3]:.0%} of that of "
        "τ₃, where efficiency is the square of the movement that follows."
    )
    return outcome._replace(description=f"{caveat} {outcome.description}")


rule(
    "figure2-unreliable",
    "The claim holds if, at the t(2) distribution, each MAD and L-moment ratio detects a change of "
    "shape less well than the MedAD ratio of the same order. A ratio detects a change less well if "
    "it moves by fewer of its own standard deviations.",
)(partial(_signals_against_medad, dfs=[2], medad_wins=True))


def _standard_deviation(estimates: Floats) -> ValueWithError:
    finite = estimates[np.isfinite(estimates)]
    moments = Means(2)
    moments.add(finite, finite**2)
    return moments.estimate(lambda mean, mean_square: np.sqrt(mean_square - mean**2))


@rule(
    "figure1-tighter",
    f"The claim holds if, in t(3) samples of {SAMPLE_SIZE}, each MAD and L-moment ratio has a "
    "smaller standard deviation than the MedAD ratio of the same order.",
)
def _rivals_are_tighter(evidence: Evidence) -> Outcome:
    """Judge the spreads, which are what the paper claims, and remark on what they do not show."""
    sds = {name: _standard_deviation(_figure_estimates(evidence, 3, name)) for name in RATIOS}
    cases = {
        symbol(rival): exceeds(sds[medad], sds[rival])
        for rival, medad in _MEDAD_OF_SAME_ORDER.items()
    }
    description = (
        f"The standard deviations of the ratios are {_listed(sds, 3)}. The ratios have different "
        "ranges, so a tighter ratio need not have more power to detect a change of shape. "
        f"{_signals_in_words(_signals(evidence, 3), 3)}"
    )
    return Outcome(cases, description, *sds["gamma3"], quantity="SD of γ₃ at t(3)")


@rule(
    "abstract-shape",
    "The claim holds if, at the Cauchy distribution, a change of shape moves each of the MedAD "
    "ratios ψ₃ and ψ₄ by more than one of its own standard deviations. The Cauchy has no mean, so "
    "it has no classical moments, L-moments or MAD moments.",
)
def _medad_tells_shape_without_a_mean(evidence: Evidence) -> Outcome:
    all_signals = _signals(evidence, _CAUCHY)
    signals = {name: all_signals[name] for name in _MEDAD_RATIOS}
    cases = {symbol(name): exceeds(signals[name], 1) for name in _MEDAD_RATIOS}
    description = _signals_in_words(signals, _CAUCHY)
    return Outcome(
        cases,
        description,
        *min(signals.values()),
        quantity="least shift of a MedAD ratio in its own SDs",
    )


@rule(
    "abstract-contamination",
    "The claim holds if moving 5% of a normal sample to the value 50 shifts the MedAD ratios ψ₃ "
    "and ψ₄ by fewer of their own standard deviations than the MAD and L-moment ratios of the same "
    "order.",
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
    description = (
        "When 5% of a normal sample is moved to the value 50, a ratio shifts by this many of its "
        f"own standard deviations: {_listed(shifts, 1)}."
    )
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
    "The claim holds if, at the t(3), t(2) and Cauchy distributions, the MedAD ratios ψ₃ and ψ₄ "
    "are stable and no MAD or L-moment ratio is. We call a ratio stable if two things are true. "
    "The middle 99.8% of its estimates span under 1.25 times the range of a normal distribution "
    "with the same quartiles. Its interquartile range at n = 500 is under 0.6 of that at n = 125, "
    "where the usual √n rate gives 0.5.",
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
        cases[f"{title} distribution"] = all_of(
            None if decision is None else decision == (name in _MEDAD_RATIOS)
            for name, decision in is_stable.items()
        )
        if all(is_stable[name] for name in _MEDAD_RATIOS):
            where_medad_is_stable.append(title)
        stable_rivals = [symbol(name) for name in _MEDAD_OF_SAME_ORDER if is_stable[name]]
        if stable_rivals:
            rivals_in_words.append(f"{join_with_and(stable_rivals)} at {title} distribution")
            stable_rival_count += len(stable_rivals)

    places = join_with_and(where_medad_is_stable) or "none of the three"
    description = f"The MedAD ratios ψ₃ and ψ₄ are clearly stable at {places} distributions. "
    if rivals_in_words:
        description += f"Other ratios are stable too, namely {'; '.join(rivals_in_words)}."
    else:
        description += "No MAD or L-moment ratio is clearly stable at any of the three."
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
        f"{preface}The normal Q–Q plot of the central 99% of the estimates has a correlation of "
        f"{_listed(correlations, 4)}."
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
_CORRELATION = (
    "The claim holds if the normal Q–Q plot of each statistic's estimates has a correlation "
    f"{{}} {_NEAR_NORMAL_CORRELATION}."
)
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
        preface = (
            f"Of {symbol(name)} and ψ₄, {symbol(nearer)} has the more nearly normal estimates. "
        )
    return _correlation_outcome({name: is_less_normal}, non_normalities, preface)


_BELOW_PSI4 = (
    "The claim holds if the normal Q–Q plot of this ratio's estimates has a lower correlation than "
    "that of the MedAD ratio ψ₄."
)
rule("figure1-gamma4", _BELOW_PSI4)(partial(_is_less_normal_than_psi4, name="gamma4"))
rule("figure1-tau4", _BELOW_PSI4)(partial(_is_less_normal_than_psi4, name="tau4"))

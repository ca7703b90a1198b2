"""The report's key to its symbols and abbreviations."""

import re
from typing import NamedTuple


class KeyEntry(NamedTuple):
    """One line of the key."""

    term: str
    meaning: str
    used_if: str = ""  # a regular expression; without one, only the audit's page has the entry


KEY = [
    KeyEntry("X, M, n", "X is an observation, M its median, and n the sample size.", "[δγφψ]"),
    KeyEntry(
        "Slice, order",
        "A moment of order r cuts the distribution at its quantiles into r − 1 slices of equal "
        "probability. A subscript gives the order: 1 measures location, 2 scale, 3 skewness and "
        "4 tail weight.",
        "[δγφψ]",
    ),
    KeyEntry(
        "MAD: Δ, δ",
        "These are the mean absolute deviation moments, of the population (Δ) and of a sample (δ). "
        "Δ₁ = M and Δ₂ = E|X − M|. Higher orders add up each slice's part of E|X − M|, with "
        "alternating signs.",
        "[δγ]",
    ),
    KeyEntry("Γ, γ", "These are the MAD ratios, such as Γ₃ = Δ₃/Δ₂; γ is a sample's.", "γ"),
    KeyEntry(
        "MedAD: Φ, φ",
        "These are the median absolute deviation moments, of the population (Φ) and of a sample "
        "(φ). Φ₁ = M, and Φ₂ is the median of |X − M|. Higher orders add up the median of "
        "|X − M| within each slice, with alternating signs.",
        "[φψ]",
    ),
    KeyEntry("Ψ, ψ", "These are the MedAD ratios, such as Ψ₃ = Φ₃/Φ₂; ψ is a sample's.", "ψ"),
    KeyEntry(
        "ℓ, τ",
        "L-moments (ℓ in a sample) are linear combinations of order statistics. Their ratios τ₃ "
        "and τ₄ measure skewness and tail weight.",
        "[ℓτ]",
    ),
    KeyEntry(
        "t(ν)",
        "This is Student's t distribution with ν degrees of freedom. t(3) has a variance, t(2) has "
        "only a mean, and t(1), the Cauchy distribution, has neither.",
    ),
    KeyEntry("MLE", "This is the maximum likelihood estimator.", r"\bMLE\b"),
    KeyEntry(
        "MGOF",
        "The maximum goodness-of-fit estimator minimises the Anderson–Darling distance.",
        r"\bMGOF\b",
    ),
    KeyEntry(
        "MedAD and quantile estimators",
        "Both estimate the Cauchy's location by the median. For its scale, the MedAD estimator "
        "takes φ₂, and the quantile estimator takes half the interquartile range.",
    ),
    KeyEntry(
        "MSE, SD, SE",
        "These are the mean squared error, the standard deviation and the standard error. A Monte "
        "Carlo standard error is the uncertainty that a finite number of replications leaves.",
        r"\b(R?MSE|SD|SE)\b",
    ),
    KeyEntry(
        "IF",
        "The influence function IF(z) is the effect on a statistic of a small share of outliers "
        "at z, per unit of that share. E[IF²]/n is the statistic's variance in large samples.",
    ),
    KeyEntry("Breakdown point", "This is the largest share of outliers that a statistic resists."),
    KeyEntry("I", "This is the indicator of a slice: 1 inside the slice, and 0 outside it."),
    KeyEntry("K", "This is the asymptotic variance that the paper's Theorem 4 states."),
    KeyEntry(
        "Q–Q correlation",
        "This is the correlation of sorted estimates with normal quantiles. It is 1 if the "
        "estimates are exactly normal.",
    ),
    KeyEntry(
        "a, b, s, xₘ, α, θ, λ, μ, σ",
        "In Table 1 and the examples these are the distributions' parameters: the uniform's ends "
        "a and b, a location μ or θ, a scale σ, s or b, the exponential's rate λ, and the Pareto's "
        "minimum xₘ and tail index α. In the theory, b is the number of slices.",
    ),
    KeyEntry("§", "This marks a section of the paper. §7 is its conclusion."),
]


def entries_used_in(text: str) -> list[KeyEntry]:
    """Return the entries that a user's study needs, given the description of its design."""
    return [entry for entry in KEY if entry.used_if and re.search(entry.used_if, text)]

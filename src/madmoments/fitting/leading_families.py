"""Decides whether a ranking by AIC has a winner, and writes the note for one that has none.

In a short sample, several families fit about equally well and yet differ widely in their tails.
Chance then decides which of them comes first, and that family's intervals do not allow for the
choice. The *leading* families are the first one and those that the data cannot tell from it.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.result import Fit
from madmoments.output.numbers import format_number

# A family is ruled out once its AIC exceeds the least AIC by this much. Its Akaike weight is then
# at most exp(−4/2), or about a seventh, of the first family's.
CLEAR_AIC_LEAD = 4.0

# Two fits are the same in practice if their quantiles at the outer levels differ by less than this
# share of the distance between those quantiles. Shorter samples can give such agreement by chance.
_OUTER_LEVELS = (0.001, 0.999)
_NEGLIGIBLE_SHARE = 0.05
_LEAST_SIZE_FOR_AGREEMENT = 500

_DEFAULT_LEVEL = 0.99  # the note compares this quantile if the user asked for none
_DIGITS = 3
_MOST_DIGITS = 15


def aic(result: Fit) -> float:
    """Return the AIC of a fit to one sample, or infinity if the fit failed."""
    if not result.converged:
        return np.inf
    return float(result.goodness_of_fit()["aic"])


def leading_fits(ranked: Sequence[Fit]) -> list[Fit]:
    """Return the first fit and those that cannot be told from it, or none if every fit failed.

    `ranked` holds maximum likelihood fits of different families to one sample, in order of AIC.
    """
    first, *others = ranked
    if not first.converged:
        return []
    limit = aic(first) + CLEAR_AIC_LEAD
    leaders = [first]
    for other in others:
        if aic(other) >= limit:
            break
        if not _only_adds_parameters(other, first):
            leaders.append(other)
    return leaders


def _only_adds_parameters(other: Fit, first: Fit) -> bool:
    """Return whether `other` spends more parameters to reach the same distribution as `first`.

    A family that contains the first one, as the t contains the normal, trails it by at most 2 for
    each extra parameter, however long the sample is. Without this exception, the normal could
    never be a clear winner.
    """
    if len(other.params) <= len(first.params) or first.n < _LEAST_SIZE_FOR_AGREEMENT:
        return False
    first_ends = _quantiles_of_fitted_values(first, _OUTER_LEVELS)
    other_ends = _quantiles_of_fitted_values(other, _OUTER_LEVELS)
    return bool(np.abs(other_ends - first_ends).max() < _NEGLIGIBLE_SHARE * np.ptp(first_ends))


def undecided_note(leaders: Sequence[Fit], levels: Mapping[str, float]) -> str:
    """Say that the leading families cannot be told apart, and how far their quantiles differ.

    `levels` gives the level of each quantile that the user asked for, under its name. The note is
    empty if a single family leads. It holds no semicolon, since semicolons separate notes.
    """
    if len(leaders) < 2:
        return ""
    names = [leader.family for leader in leaders]
    ranges = []
    for label, level in levels.items():
        quantiles = [float(leader.quantile(level)) for leader in leaders]
        ranges.append(_describe_range(label, names, quantiles))
    if not levels:
        label = f"the {_DEFAULT_LEVEL} quantile"
        if leaders[0]._data.threshold is not None:
            label += " of the values above the threshold"
        quantiles = [_quantiles_of_fitted_values(each, [_DEFAULT_LEVEL]).item() for each in leaders]
        ranges.append(_describe_range(label, names, quantiles))
    listed = f"{', '.join(names[:-1])} and {names[-1]}"
    return f"the data cannot tell {listed} apart: among them, {', and '.join(ranges)}"


def _quantiles_of_fitted_values(result: Fit, levels: Sequence[float]) -> Floats:
    """Return the fitted distribution's quantiles, leaving aside any values below a threshold."""
    return result._family.ppf(np.array(levels), result._estimates).ravel()


def _describe_range(label: str, names: Sequence[str], quantiles: Sequence[float]) -> str:
    """Give the least and the greatest of the families' quantiles, each with its family."""
    least, least_name = min(zip(quantiles, names, strict=True))
    greatest, greatest_name = max(zip(quantiles, names, strict=True))
    # Quantiles that are close, for their size, need more digits to show their difference.
    digits = _DIGITS
    while digits < _MOST_DIGITS and 0 < greatest - least < abs(greatest) * 10.0 ** (2 - digits):
        digits += 1
    low = f"{format_number(least, digits)} ({least_name})"
    high = f"{format_number(greatest, digits)} ({greatest_name})"
    return f"{label} runs from {low} to {high}"

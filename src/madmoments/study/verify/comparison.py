"""Say how far a simulated value lies from a reference value, and how far chance allows."""

import math
from statistics import NormalDist

DEFAULT_LEVEL = 0.01
"""The chance of a false alarm anywhere in a table of comparisons."""


def error_of_reference(error: float, replications: float, reference_replications: float) -> float:
    """Return the Monte Carlo error of a reference that does not state its own.

    Our value has the error s from B replications. The same simulation with B' replications has
    the error s √(B / B'). An exact reference has B' = ∞, and so has no error.
    """
    return error * math.sqrt(replications / reference_replications)


def error_of_difference(error: float, reference_error: float = 0.0, step: float = 0.0) -> float:
    """Return the standard error of the difference of two independent values.

    The values have the Monte Carlo errors s and s'. Rounding the reference to a multiple of
    `step`, d, adds a uniform error, so the difference has the variance s² + s'² + d²/12.
    """
    return math.hypot(error, reference_error, step / math.sqrt(12))


def z_of_difference(
    difference: float, error: float, reference_error: float = 0.0, step: float = 0.0
) -> float:
    """Return the difference of two independent values, in units of its standard error.

    Rounding can explain at most half a step, yet a normal error of the same variance would excuse
    a whole one. So the part of the difference beyond half a step is also measured against the Monte
    Carlo errors alone, and the larger of the two results counts.
    """
    whole = _in_errors(abs(difference), error_of_difference(error, reference_error, step))
    excess = max(abs(difference) - step / 2, 0)
    if math.isclose(abs(difference), step / 2):  # a value on the edge may be rounded either way
        excess = 0
    beyond_rounding = _in_errors(excess, error_of_difference(error, reference_error))
    return math.copysign(max(whole, beyond_rounding), difference)


def _in_errors(distance: float, error: float) -> float:
    """Divide a distance by an error. If the error is zero, any distance is infinitely many."""
    if error == 0:
        return math.inf if distance else 0.0
    return distance / error


def family_wise_limit(comparisons: int, level: float = DEFAULT_LEVEL) -> float:
    """Return the |z| that chance exceeds in any of the comparisons with probability ≤ `level`.

    This is Bonferroni's limit, which holds however the comparisons depend on each other.
    """
    return -NormalDist().inv_cdf(level / (2 * comparisons))

"""Numerical integration for the expectations of `StandardisedDistribution`."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import numpy as np
from scipy.integrate import tanhsinh

from madmoments.arrays import Floats
from madmoments.errors import MomentWarning

_MOST_HALVINGS = 30
# If halving has added more intervals than this, the integrand is noisy and more will not help.
_MOST_EXTRA_INTERVALS = 64
_NARROWEST_INTERVAL = 1e-13  # the rule needs room between the ends, so narrower ones count as 0
_ACCEPTABLE_ERROR = 1e-8  # an integral that did not converge gets a warning beyond this error


def integrate(function: Callable[[Floats], Floats], knots: Floats) -> Floats:
    """Return the integral between each pair of neighbouring knots.

    scipy's tanh-sinh rule does all the intervals at once, and copes with a singularity at an end.
    It converges slowly across a kink, so an interval that fails is halved and tried again. The
    tolerances assume that the integrand is of the order of 1.
    """
    totals = np.zeros(len(knots) - 1)
    # For each interval that is still to do, `owner` is the index of the total that it adds to.
    owner = np.flatnonzero(np.diff(knots) > _NARROWEST_INTERVAL)
    low, high = knots[owner], knots[owner + 1]
    for halvings in range(_MOST_HALVINGS + 1):
        if not len(owner):
            break
        result = tanhsinh(function, low, high, minlevel=3, maxlevel=4, atol=1e-14, rtol=1e-13)
        done = result.success
        if halvings == _MOST_HALVINGS or np.sum(~done) > len(totals) + _MOST_EXTRA_INTERVALS:
            is_accurate = result.error.sum() <= _ACCEPTABLE_ERROR * max(1, np.abs(totals).sum())
            if not is_accurate:
                message = "A population value may be inaccurate: its integral did not converge."
                warnings.warn(message, MomentWarning, stacklevel=2)
            done = np.ones_like(done)
        np.add.at(totals, owner[done], result.integral[done])

        low, high = low[~done], high[~done]
        middle = (low + high) / 2
        low = np.concatenate([low, middle])
        high = np.concatenate([middle, high])
        owner = np.tile(owner[~done], 2)
    return totals

"""Many integrals at once, by scipy's tanh-sinh rule on intervals halved until they converge."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.integrate import tanhsinh

from madmoments.arrays import Floats
from madmoments.errors import MomentWarning

_HALVINGS = 30
_SPARE_INTERVALS = 64  # more than this means noise in the integrand, which halving cannot mend


def integrate(function: Callable[[Floats], Floats], knots: Floats) -> Floats:
    """The integral between each pair of neighbouring knots, for an integrand of order one."""
    totals = np.zeros(len(knots) - 1)
    wide = np.flatnonzero(np.diff(knots) > 1e-13)  # the rule needs room between the ends
    low, high, owner = knots[wide], knots[wide + 1], wide
    for halvings in range(_HALVINGS + 1):
        if not len(owner):
            break
        result = tanhsinh(function, low, high, minlevel=3, maxlevel=4, atol=1e-14, rtol=1e-13)
        done = result.success
        if halvings == _HALVINGS or np.sum(~done) > len(totals) + _SPARE_INTERVALS:
            if not result.error.sum() <= 1e-8 * max(1, np.abs(totals).sum()):
                message = "A population value may be inaccurate: its integral did not converge."
                warnings.warn(message, MomentWarning, stacklevel=2)
            done = np.ones_like(done)
        np.add.at(totals, owner[done], result.integral[done])
        low, high, owner = low[~done], high[~done], np.tile(owner[~done], 2)
        middle = (low + high) / 2
        low, high = np.concatenate([low, middle]), np.concatenate([middle, high])
    return totals

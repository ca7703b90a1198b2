"""`fit`: from a user's arguments to a family, and from samples to its estimates."""

import math
from collections.abc import Mapping
from copy import deepcopy
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from madmoments.distributions.table import canonical_parameters
from madmoments.errors import InputError
from madmoments.fitting.estimators.methods import check_method, estimate_parameters
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.families.table import lookup
from madmoments.fitting.fitted_data import FittedData
from madmoments.fitting.result import Fit
from madmoments.moments.inputs import Axis, NanPolicy, SamplesAlongAxis


def fit(
    sample: ArrayLike,
    family: str,
    method: str = "mle",
    *,
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    threshold: float | None = None,
    **fixed: float,
) -> Fit:
    """Estimate a family's parameters, for every sample along `axis` at once.

    Parameters
    ----------
    family
        A scipy name, or "gev", "gpd", "weibull" and the like. A shape that is not given is
        estimated. Families of positive values, such as "lognorm" and "gamma", have `loc` at 0.
    method
        "mle"; "medad", "mad", "lmoments" or "lmoments_t1", which match that system's moments;
        "quantile", which matches quantiles; "mgof" or "mgof_cvm", which minimise the
        Anderson–Darling or the Cramér–von Mises distance.
    threshold
        Fit only the values above it, with `loc` there. Quantiles still refer to all the values.
    fixed
        Shapes or `loc` to hold, by scipy's names: `df=3`, `loc=0`, or `fdf=3`, `floc=0`.
        The GEV and the generalised Pareto also take the usual `xi`.

    References
    ----------
    Elamir, "A Robust Moment System Based on Absolute Deviations and Quantile Slicing".

    Examples
    --------
    >>> maize = [-67, -48, 6, 8, 14, 16, 23, 24, 28, 29, 41, 49, 56, 60, 75]
    >>> fit(maize, "cauchy")
    Fit(cauchy by mle, n=15: loc=24.9705, scale=15.7059)
    >>> fit([1, 1, 1, 2, 3], "cauchy").message
    'half the values or more coincide, so the likelihood has no maximum'
    """
    found = choose_family(family, fixed, threshold)
    check_method(found, method)
    # Intervals and notes read the data later, by when the caller may have changed them.
    samples = deepcopy(SamplesAlongAxis(sample, axis, nan_policy))
    columns = getattr(sample, "columns", None) if len(samples.shape) == 1 else None
    labels = getattr(sample, "index", None) if axis in (1, -1) and columns is not None else columns
    source = FittedData(samples, threshold, None if labels is None else list(labels))
    values = np.full((len(found.parameters), samples.size), np.nan)
    sizes = np.full(samples.size, samples.n)
    messages = np.full(samples.size, "the sample contains NaN; pass nan_policy='omit'", object)
    for positions, batch, _ in source.batches():
        values[:, positions], failures = estimate_parameters(found, method, batch)
        sizes[positions], messages[positions] = batch.n, ""
        for reason, rows in failures.items():
            where = "" if threshold is None else f"with {batch.n} above the threshold, "
            messages[positions[rows]] = where + reason
    params = dict(zip(found.parameters, map(source.shaped, values), strict=True))
    converged, message, n = map(source.shaped, (~np.isnan(values[0]), messages, sizes))
    return Fit(found.name, method, params, converged, message, n, found, source)


def choose_family(name: str, fixed: Mapping[str, float], threshold: float | None) -> Family:
    fixed = canonical_parameters(str(name), fixed)
    if threshold is None:
        return lookup(name, fixed)
    if not (isinstance(threshold, Real) and math.isfinite(threshold)):
        raise InputError(f"the threshold must be a finite number, not {threshold!r}")
    start = lookup(name, fixed).lower_edge
    if start == -math.inf:
        reason = f"{name} has no lower end to put at a threshold"
        raise InputError(f"{reason}; choose a family that has, such as genpareto")
    if start > 0:  # its scale is its lower end, and finds the threshold by itself
        return lookup(name, fixed)
    if fixed.get("loc", threshold) != threshold:
        raise InputError("a threshold fixes loc at itself; leave loc out")
    return lookup(name, fixed | {"loc": threshold})

"""`fit`, the entry point: read the arguments, estimate the parameters, and return a `Fit`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from madmoments.distributions.table import canonical_name, canonical_parameters, scipy_family
from madmoments.errors import InputError
from madmoments.fitting.estimators.methods import METHOD_TITLES, check_method, estimate_parameters
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.families.table import lookup
from madmoments.fitting.fitted_data import FittedData, dataframe_labels
from madmoments.fitting.result import Fit
from madmoments.moments.inputs import Axis, NanPolicy, SamplesAlongAxis

if TYPE_CHECKING:
    from scipy.stats import rv_continuous


def fit(
    sample: ArrayLike,
    family: str | rv_continuous,
    method: str = "mle",
    *,
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    threshold: float | None = None,
    **fixed: float,
) -> Fit:
    """Estimate a family's parameters from a sample, or from every sample along `axis` at once.

    Parameters
    ----------
    sample : array_like
        The data. By default, each column of a two-dimensional array or a DataFrame is a sample.
    family : str or scipy.stats.rv_continuous
        A continuous scipy distribution such as ``stats.gamma``, its name, or an alias such as
        "gev", "gpd" or "weibull". A shape that is not given is estimated. Families of positive
        values, such as "lognorm" and "gamma", then have `loc` held at 0.
    method : str, default "mle"
        "mle" maximises the likelihood. "medad", "mad", "lmoments" and "lmoments_t1" match the
        MedAD moments, MAD moments, L-moments and trimmed L-moments of the sample. "quantile"
        matches its median and interquartile range. "mgof" and "mgof_cvm" minimise the
        Anderson–Darling and the Cramér–von Mises distance. Letter case does not matter.
    axis : int, tuple of int or None, default 0
        The axis along which each sample lies. None takes all the values as one sample.
    nan_policy : {"propagate", "omit", "raise"}, default "propagate"
        Whether a NaN makes its sample's fit fail, is left out, or raises an error.
    threshold : float, optional
        Fit only the values above the threshold, and hold `loc` there. ("pareto" keeps its `loc`,
        since its scale is its lower end.) Quantiles still refer to all the values.
    **fixed : float
        Shapes or `loc` to hold, by scipy's names: ``df=3``, ``loc=0``, or ``fdf=3``, ``floc=0``.
        The GEV and the generalised Pareto also take the usual `xi`.

    Returns
    -------
    Fit
        The estimates in `params`, with standard errors, intervals, quantiles and warnings on
        request. A sample that has no fit raises no error: its parameters are NaN, and `message`
        gives the reason.

    Raises
    ------
    InputError
        If an argument is invalid, or the method cannot fit the family whatever the data are.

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
    _check_argument_order(sample, family)
    if "weights" in fixed:
        raise InputError(
            "a fit takes no weights; if they count repeated values, fit np.repeat(sample, weights)"
        )
    chosen_family = choose_family(_family_name(family), fixed, threshold)
    method = str(method).lower()
    check_method(chosen_family, method)
    # Intervals and notes read the data later, by when the caller may have changed the original.
    samples = deepcopy(SamplesAlongAxis(sample, axis, nan_policy))
    labels = dataframe_labels(sample, axis) if len(samples.shape) == 1 else None
    return _fit_each_sample(chosen_family, method, FittedData(samples, threshold, labels))


def _check_argument_order(sample: object, family: object) -> None:
    """Refuse a family in the place of the sample, or a method in the place of the family."""

    def could_be_family(argument: object) -> bool:
        return isinstance(argument, str) or hasattr(type(argument), "cdf")

    if could_be_family(sample) and not could_be_family(family):
        raise InputError("the sample comes first and the family second, as in fit(x, 'gamma')")
    if isinstance(family, str) and family.lower() in METHOD_TITLES:
        raise InputError(
            f"{family!r} is a method, and the family comes before it, "
            f"as in fit(x, 'gamma', {family!r})"
        )


def _family_name(family: object) -> str:
    """Return the name of a family that is given by its name or as scipy's object."""
    if isinstance(family, str):
        return family

    from scipy import stats

    kinds = (stats.rv_continuous, stats.rv_discrete)
    if isinstance(getattr(family, "dist", None), kinds):
        raise InputError(
            "a frozen distribution has nothing left to estimate; pass its family, and hold any "
            "shape by name, as in fit(x, stats.t, df=3)"
        )
    if isinstance(family, kinds):
        # A user's own subclass may bear the name of one of scipy's, and yet have other formulas.
        with suppress(InputError):
            name = canonical_name(family.name)
            if type(family) is type(scipy_family(name)):
                return name
    raise InputError(
        "the family must be a name such as 'gamma', or one of scipy's own families such as "
        f"stats.gamma, not an object of type {type(family).__name__}"
    )


def choose_family(name: str, fixed: Mapping[str, float], threshold: float | None) -> Family:
    """Return the named family with the `fixed` parameters held, starting at any threshold."""
    fixed = canonical_parameters(str(name), fixed)
    if threshold is None:
        return lookup(name, fixed)
    if not (isinstance(threshold, Real) and math.isfinite(threshold)):
        raise InputError(f"the threshold must be a finite number, not {threshold!r}")
    family = lookup(name, fixed)
    if family.lower_edge == -math.inf:
        reason = f"{name} has no lower end to put at a threshold"
        raise InputError(f"{reason}; choose a family that has, such as genpareto")
    if family.lower_edge > 0:
        # As in the Pareto, the scale sets the lower end, so its estimate finds the threshold.
        return family
    if fixed.get("loc", threshold) != threshold:
        raise InputError("a threshold fixes loc at itself; leave loc out")
    return lookup(name, fixed | {"loc": threshold})


def _fit_each_sample(family: Family, method: str, data: FittedData) -> Fit:
    """Estimate the parameters batch by batch, and record the reason for each failure."""
    sample_count = data.samples.size
    # A sample whose NaN propagates is in no batch, and so keeps these initial entries.
    estimates = np.full((len(family.parameters), sample_count), np.nan)
    sizes = np.full(sample_count, data.samples.n)
    messages = np.full(sample_count, "the sample contains NaN; pass nan_policy='omit'", object)

    for positions, samples, _ in data.batches():
        estimates[:, positions], failures = estimate_parameters(family, method, samples)
        sizes[positions] = samples.n
        messages[positions] = ""
        context = "" if data.threshold is None else f"with {samples.n} above the threshold, "
        for reason, failed_rows in failures.items():
            messages[positions[failed_rows]] = context + reason

    return Fit(
        family=family.name,
        method=method,
        params=dict(zip(family.parameters, map(data.shaped, estimates), strict=True)),
        converged=data.shaped(~np.isnan(estimates[0])),
        message=data.shaped(messages),
        n=data.shaped(sizes),
        _family=family,
        _data=data,
    )

"""`fit`, and the result that it returns."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from madmoments.errors import InputError
from madmoments.fitting import uncertainty
from madmoments.fitting.families import lookup
from madmoments.fitting.family import Family
from madmoments.fitting.goodness import MEASURES, goodness
from madmoments.fitting.methods import check_method, estimate
from madmoments.moments.catalogue import frozen
from madmoments.moments.inputs import Axis, NanPolicy, Samples, check_confidence
from madmoments.moments.sorted import Floats


@dataclass(frozen=True)
class Fit:
    """Estimates for one sample, or arrays of them for many. A failed fit's are NaN."""

    family: str
    method: str
    params: dict[str, Any]
    converged: Any
    message: Any  # why a fit failed; empty where it did not
    n: Any
    _family: Family = field(repr=False)

    @cached_property
    def se(self) -> dict[str, Any]:
        """Each parameter's standard error, if the data come from the family."""
        return {name: se for name, (se, _, _) in self._intervals(0.95).items()}

    def interval(self, confidence: float = 0.95) -> dict[str, tuple[Any, Any]]:
        """Each parameter's confidence interval, if the data come from the family."""
        check_confidence(confidence)
        if confidence > uncertainty.MAX_CONFIDENCE:
            raise InputError(f"a fit's confidence is at most {uncertainty.MAX_CONFIDENCE}")
        return {name: (low, high) for name, (_, low, high) in self._intervals(confidence).items()}

    @property
    def distribution(self) -> Any:
        """The fitted scipy distribution."""
        return frozen(self.family, self._family.shapes | self.params)

    def goodness_of_fit(
        self, sample: ArrayLike, *, axis: Axis = 0, nan_policy: NanPolicy = "propagate"
    ) -> dict[str, Any]:
        """`loglik`, `aic`, and the distances `ks`, `ad` and `cvm` from the given sample."""
        samples = Samples(sample, axis, nan_policy)
        if samples.shape != np.shape(self.n):
            raise InputError("the sample's shape does not match the fit's; pass the same axis")
        result = np.full((len(MEASURES), samples.size), np.nan)
        for positions, batch in samples.batches():
            if batch.n:
                result[:, positions] = goodness(self._family, batch, self._values[:, positions])
        return dict(zip(MEASURES, result.reshape(-1, *samples.shape), strict=True))

    @property
    def _values(self) -> Floats:
        return np.reshape(list(self.params.values()), (2, -1))

    def _intervals(self, confidence: float) -> dict[str, Floats]:
        sizes = np.ravel(self.n)
        result = np.full((2, 3, len(sizes)), np.nan)
        for n in np.unique(sizes):
            values = self._values[:, sizes == n]
            result[..., sizes == n] = uncertainty.intervals(
                self._family, self.method, int(n), values, confidence
            )
        return dict(zip(self.params, result.reshape(2, 3, *np.shape(self.n)), strict=True))


def fit(
    sample: ArrayLike,
    family: str,
    method: str = "mle",
    *,
    axis: Axis = 0,
    nan_policy: NanPolicy = "propagate",
    **shapes: float,
) -> Fit:
    """Estimate a family's two parameters, for every sample along `axis` at once.

    Parameters
    ----------
    family
        A scipy name. "pareto" has `b` and `scale` estimated and "weibull_min" `c` and `scale`.
        Any other has `loc` and `scale` estimated, with its shapes given: `fit(x, "t", df=3)`.
    method
        "mle"; "medad", "mad" or "lmoments", which match the first two moments of that system;
        "quantile", which matches the median and the interquartile range; "mgof" or "mgof_cvm",
        which minimise the Anderson–Darling or the Cramér–von Mises distance.

    Examples
    --------
    >>> maize = [-67, -48, 6, 8, 14, 16, 23, 24, 28, 29, 41, 49, 56, 60, 75]
    >>> result = fit(maize, "cauchy")
    >>> print(result.params["loc"].round(4), result.params["scale"].round(4), result.converged)
    24.9705 15.7059 True
    >>> fit([1, 1, 1, 2, 3], "cauchy").message
    'half the values or more coincide, so the likelihood has no maximum'
    """
    found = lookup(family, shapes)
    check_method(found, method)
    samples = Samples(sample, axis, nan_policy)
    values, sizes = np.full((2, samples.size), np.nan), np.full(samples.size, samples.n)
    messages = np.full(samples.size, "the sample contains NaN; pass nan_policy='omit'", object)
    for positions, batch in samples.batches():
        values[:, positions], failures = estimate(found, method, batch)
        sizes[positions], messages[positions] = batch.n, ""
        for reason, rows in failures.items():
            messages[positions[rows]] = reason

    def shaped(array: NDArray[Any]) -> Any:
        return array.reshape(samples.shape)[()]

    params = {name: shaped(row) for name, row in zip(found.parameters, values, strict=True)}
    converged = shaped(np.isfinite(values[0]))
    return Fit(found.name, method, params, converged, shaped(messages), shaped(sizes), found)

"""What a fit answers: parameters and quantiles with their intervals, and the reasons for doubt."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from madmoments.arrays import Floats
from madmoments.errors import InputError
from madmoments.fitting.checks.diagnostics import doubts
from madmoments.fitting.checks.goodness import GOODNESS_MEASURES, FamilyTest, goodness, judge_family
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.fitted_data import FittedData
from madmoments.fitting.intervals import uncertainty
from madmoments.moments.inputs import Axis, NanPolicy, SamplesAlongAxis, check_confidence
from madmoments.moments.intervals.standard_errors import Interval
from madmoments.moments.sorted_batch import SortedBatch

SYMBOLS = {"xi": "ξ"}
_LONGEST_REPR = 8  # samples


@dataclass(frozen=True, repr=False)
class Fit:
    """Estimates for one sample, or arrays of them for many. A failed fit's are NaN.

    Standard errors and intervals assume independent data from the family; see `note`.
    """

    family: str
    method: str
    params: dict[str, Any]
    converged: Any
    message: Any  # why a fit failed; empty where it did not
    n: Any  # the values fitted: with a threshold, those above it
    _family: Family
    _source: FittedData

    @cached_property
    def se(self) -> dict[str, Any]:
        """Each parameter's standard error."""
        return {name: each.se for name, each in self._intervals(0.95).items()}

    def interval(self, confidence: float = 0.95) -> dict[str, tuple[Any, Any]]:
        """Each parameter's confidence interval."""
        return {name: each[1:] for name, each in self._intervals(confidence).items()}

    def quantile(self, p: ArrayLike) -> Any:
        """The fitted p-quantile of all the data. The level of return period T has p = 1 − 1/T.

        >>> from madmoments import fit
        >>> print(fit([1, 2, 3, 6], "expon").quantile(0.5).round(3))  # 1 + 2 ln 2
        2.386
        """
        levels = _as_levels(p)
        result = np.full((levels.size, self._source.samples.size), np.nan)
        for positions, batch, total in self._fitted():
            own = self._levels_above(levels, batch.n, total)
            result[:, positions] = self._family.ppf(own, self._values[:, positions]).T
        return self._source.shaped(result.reshape(*levels.shape, -1))

    def quantile_interval(self, p: ArrayLike, confidence: float = 0.95) -> tuple[Any, Any]:
        """The confidence interval of `quantile(p)`, as (low, high)."""
        return self._quantile_intervals(p, confidence)[1:]

    @cached_property
    def note(self) -> Any:
        """The reasons to doubt a fit or its intervals; empty where the checks find none."""
        notes, values = np.full(self._source.samples.size, "", object), self._values
        for positions, batch, _ in self._fitted():
            verdict = FamilyTest(*(each[..., positions] for each in self._verdict))
            series = self._source.samples.unsorted(positions)
            notes[positions] = doubts(
                self._family, self.method, batch, values[:, positions], verdict, series
            )
        return self._source.shaped(notes)

    @property
    def columns(self) -> list[Any] | None:
        """A DataFrame's column names, which also index each array: `params["loc"]["height"]`."""
        return self._source.labels

    @property
    def distribution(self) -> Any:
        """The fitted scipy distribution: with a threshold, that of the values above it."""
        return self._family.frozen(self.params.values())

    def goodness_of_fit(
        self, sample: ArrayLike, *, axis: Axis = 0, nan_policy: NanPolicy = "propagate"
    ) -> dict[str, Any]:
        """`loglik`, `aic`, and the distances `ks`, `ad` and `cvm` from the given sample."""
        source = self._source._replace(samples=SamplesAlongAxis(sample, axis, nan_policy))
        if source.samples.shape != np.shape(self.n):
            raise InputError("the sample's shape does not match the fit's; pass the same axis")
        return self._goodness(source)

    def _goodness(self, source: FittedData) -> dict[str, Any]:
        result = np.full((len(GOODNESS_MEASURES), source.samples.size), np.nan)
        for positions, batch, _ in source.batches():
            if batch.n:
                result[:, positions] = goodness(self._family, batch, self._values[:, positions])
        return dict(zip(GOODNESS_MEASURES, map(source.shaped, result), strict=True))

    def __repr__(self) -> str:
        source = self._source
        held = "".join(f", {key}={value:g}" for key, value in self._family.fixed.items())
        held += "" if source.threshold is None else f", threshold={source.threshold:g}"
        head = f"Fit({self.family} by {self.method}{held}"
        if not source.samples.shape:
            return f"{head}, {self._line(0)})"
        size = source.samples.size
        labels = source.labels or range(size)
        lines = [f"  {labels[i]}, {self._line(i)}" for i in range(min(size, _LONGEST_REPR))]
        failed = size - np.count_nonzero(self.converged)
        head += f", {size:,} samples" + f", {failed:,} failed" * bool(failed)
        return "\n".join([head, *lines, *["  …"] * (size > _LONGEST_REPR), ")"])

    def _line(self, position: int) -> str:
        estimates = self._estimates(self._values[:, position])
        text = ", ".join(f"{SYMBOLS.get(key, key)}={x:.6g}" for key, x in estimates.items())
        return f"n={np.ravel(self.n)[position]}: {np.ravel(self.message)[position] or text}"

    def _estimates(self, values: Any) -> dict[str, Any]:
        """The parameters, then what the family derives from them."""
        return dict(zip(self.params, values, strict=True)) | self._family.derived(values)

    @property
    def _values(self) -> Floats:
        return np.reshape(list(self.params.values()), (len(self.params), -1))

    @cached_property
    def _verdict(self) -> FamilyTest:
        found = FamilyTest(np.full_like(self._values, np.nan), np.full(np.size(self.n), np.nan))
        for positions, batch, _ in self._fitted():
            found.values[:, positions], found.p_value[positions] = judge_family(self._family, batch)
        return found

    def _fitted(self) -> Iterator[tuple[NDArray[np.intp], SortedBatch, int]]:
        converged = np.ravel(self.converged)
        for positions, batch, total in self._source.batches():
            if (wanted := converged[positions]).any():
                yield positions[wanted], batch if wanted.all() else batch.select(wanted), total

    def _intervals(self, confidence: float) -> dict[str, Interval]:
        _check_confidence(confidence)
        values = self._values
        result = np.full((len(values), 3, values.shape[1]), np.nan)
        for positions, batch, _ in self._fitted():
            result[..., positions] = uncertainty.fit_intervals(
                self._family, self.method, batch, values[:, positions], confidence
            )
        found = (Interval(*map(self._source.shaped, each)) for each in result)
        return dict(zip(self.params, found, strict=True))

    def _quantile_intervals(self, p: ArrayLike, confidence: float) -> Interval:
        _check_confidence(confidence)
        levels, values = _as_levels(p), self._values
        result = np.full((levels.size, 3, values.shape[1]), np.nan)
        for positions, batch, total in self._fitted():
            own, estimates = self._levels_above(levels, batch.n, total), values[:, positions]
            found = uncertainty.fit_intervals(
                self._family, self.method, batch, estimates, confidence, own.tolist()
            )
            if batch.n < total:
                found = [
                    uncertainty.with_uncertain_share(
                        each, self._family, estimates, level, batch.n, total, confidence
                    )
                    for each, level in zip(found, own, strict=True)
                ]
            result[..., positions] = found
        parts = np.moveaxis(result, 1, 0).reshape(3, *levels.shape, -1)
        return Interval(*map(self._source.shaped, parts))

    def _levels_above(self, levels: Floats, n: int, total: int) -> Floats:
        """Levels among all the values, as levels among the n above the threshold."""
        if n == total and self._source.threshold is None:
            return levels.ravel()
        own = 1 - (1 - levels.ravel()) * total / n
        if own.min() <= 1e-12:
            raise InputError(
                f"the {levels.min():g} quantile is not above the threshold, which {n:,} of "
                f"{total:,} values exceed; ask for one above {1 - n / total:.4g} (a return period "
                f"above {total / n:.4g}), or lower the threshold"
            )
        return own


def _as_levels(p: ArrayLike) -> Floats:
    levels = np.asarray(p)
    if not (levels.size and levels.dtype.kind == "f" and np.all((levels > 0) & (levels < 1))):
        raise InputError(f"a quantile's level lies between 0 and 1, such as 0.99, not {p!r:.40}")
    return levels.astype(float)


def _check_confidence(confidence: float) -> None:
    check_confidence(confidence)
    if confidence > uncertainty.MAX_CONFIDENCE:
        raise InputError(f"a fit's confidence is at most {uncertainty.MAX_CONFIDENCE}")

"""Computes the quantiles, intervals, tests and notes that a `Fit` gives to the user.

A fit stores only the estimates and the data. Intervals and notes can need simulations, so they
are computed on request, by the packages `intervals` and `checks`. This module passes the data to
those packages batch by batch, and gives the answers the shape of the user's input.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from madmoments.arrays import Flags, FloatOrFloats, Floats
from madmoments.errors import InputError
from madmoments.fitting.checks.anderson_darling import FamilyTest, judge_family
from madmoments.fitting.checks.diagnostics import write_notes
from madmoments.fitting.checks.goodness import GOODNESS_MEASURES, measure_goodness
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.fitted_data import DataBatch, FittedData
from madmoments.fitting.intervals import uncertainty
from madmoments.moments.inputs import check_confidence
from madmoments.moments.intervals.standard_errors import Interval

_INTERVAL_FIELDS = len(Interval._fields)  # se, low and high
_LEVEL_ROUNDING = 1e-12  # a level this close to that of the threshold counts as equal to it


@dataclass(frozen=True, repr=False)
class FittedModel:
    """The estimates and the data of a fit. Its subclass `Fit` documents the public fields."""

    family: str
    method: str
    params: dict[str, FloatOrFloats]
    converged: np.bool_ | Flags
    message: str | NDArray[np.object_]
    n: np.int_ | NDArray[np.int_]
    _family: Family
    _data: FittedData

    @property
    def _estimates(self) -> Floats:
        """The estimates, with a row for each parameter and a column for each sample."""
        return np.array(list(self.params.values())).reshape(len(self.params), -1)

    def _collect(
        self,
        answer: Callable[[DataBatch, Floats], ArrayLike],
        shape: tuple[int, ...] = (),
        *,
        missing: float | str = np.nan,
        data: FittedData | None = None,
    ) -> NDArray[Any]:
        """Compute an answer for every sample that has a fit, batch by batch.

        `answer` takes a batch and its estimates. One sample's answer has the given `shape`. Both
        `answer` and this method return arrays with one more axis, the last, which runs over the
        samples. A sample with no fit, or with no values, gets `missing`. The batches come from
        the data that were fitted, unless other `data` are given.
        """
        if data is None:
            data = self._data
        dtype = object if isinstance(missing, str) else float
        answers = np.full((*shape, data.samples.size), missing, dtype)
        estimates = self._estimates
        converged = np.ravel(self.converged)
        for batch in data.batches():
            has_fit = converged[batch.positions]
            if batch.samples.n == 0 or not has_fit.any():
                continue
            if not has_fit.all():
                batch = batch.select(has_fit)
            answers[..., batch.positions] = answer(batch, estimates[:, batch.positions])
        return answers

    def _goodness(self, data: FittedData) -> dict[str, FloatOrFloats]:
        """Return each measure of how well the fitted distributions describe `data`."""

        def measures(batch: DataBatch, estimates: Floats) -> Floats:
            return measure_goodness(self._family, batch.samples, estimates)

        by_measure = self._collect(measures, shape=(len(GOODNESS_MEASURES),), data=data)
        return dict(zip(GOODNESS_MEASURES, map(data.shaped, by_measure), strict=True))

    @cached_property
    def _own_goodness(self) -> dict[str, FloatOrFloats]:
        """The measures for the data that were fitted, which a ranking reads several times."""
        return self._goodness(self._data)

    @cached_property
    def _family_test(self) -> FamilyTest:
        """The test of the family on each sample. The test makes its own fit, by its own method."""

        def parameters_and_p_value(batch: DataBatch, estimates: Floats) -> Floats:
            test = self._test_batch(batch, estimates)
            return np.vstack([test.parameters, test.p_value])

        rows = self._collect(parameters_and_p_value, shape=(len(self.params) + 1,))
        return FamilyTest(parameters=rows[:-1], p_value=rows[-1])

    def _test_batch(self, batch: DataBatch, estimates: Floats) -> FamilyTest:
        """Test the family on a batch, reusing the estimates if they maximise the likelihood."""
        mle = estimates if self.method == "mle" else None
        return judge_family(self._family, batch.samples, mle)

    def _intervals(self, confidence: float) -> dict[str, Interval]:
        """Return the standard error and the interval of each estimated parameter."""
        check_fit_confidence(confidence)

        def intervals(batch: DataBatch, estimates: Floats) -> list[Interval]:
            return uncertainty.fit_intervals(
                self._family, self.method, batch.samples, estimates, confidence
            )

        by_parameter = self._collect(intervals, shape=(len(self.params), _INTERVAL_FIELDS))
        return {
            name: Interval(*map(self._data.shaped, fields))
            for name, fields in zip(self.params, by_parameter, strict=True)
        }

    def _quantile_intervals(self, p: ArrayLike, confidence: float) -> Interval:
        """Return the standard error and the interval of ``quantile(p)``."""
        check_fit_confidence(confidence)
        levels = _as_levels(p)

        def intervals(batch: DataBatch, estimates: Floats) -> list[Interval]:
            n = batch.samples.n
            fitted_levels = self._levels_among_fitted(levels, batch).tolist()
            with_share_known = uncertainty.fit_intervals(
                self._family, self.method, batch.samples, estimates, confidence, fitted_levels
            )
            if n == batch.total:
                return with_share_known
            return [
                uncertainty.with_uncertain_share(
                    interval, self._family, estimates, level, n, batch.total, confidence
                )
                for interval, level in zip(with_share_known, fitted_levels, strict=True)
            ]

        by_level = self._collect(intervals, shape=(levels.size, _INTERVAL_FIELDS))
        by_field = np.moveaxis(by_level, 1, 0).reshape(_INTERVAL_FIELDS, *levels.shape, -1)
        return Interval(*map(self._data.shaped, by_field))

    def _levels_among_fitted(self, levels: Floats, batch: DataBatch) -> Floats:
        """Convert levels among all the values to levels among the values above the threshold.

        Suppose that n of the `total` values lie above the threshold. A point that is exceeded by
        the share 1 − p of all the values is then exceeded by the share (1 − p)·total/n of those n.
        """
        if self._data.threshold is None:
            return levels.ravel()
        n, total = batch.samples.n, batch.total
        fitted_levels = 1 - (1 - levels.ravel()) * total / n
        if fitted_levels.min() <= _LEVEL_ROUNDING:
            raise InputError(
                f"the {levels.min():g} quantile is not above the threshold, which {n:,} of "
                f"{total:,} values exceed; ask for one above {1 - n / total:.4g} (a return period "
                f"above {total / n:.4g} rows), or lower the threshold"
            )
        return fitted_levels

    def _quantiles(self, p: ArrayLike) -> FloatOrFloats:
        """Return the fitted quantiles, with the axes of `p` before those of the samples."""
        levels = _as_levels(p)

        def quantiles(batch: DataBatch, estimates: Floats) -> Floats:
            return self._family.ppf(self._levels_among_fitted(levels, batch), estimates).T

        by_level = self._collect(quantiles, shape=(levels.size,))
        shaped: FloatOrFloats = self._data.shaped(by_level.reshape(*levels.shape, -1))
        return shaped

    @cached_property
    def _notes(self) -> NDArray[np.object_]:
        """The note of each sample, by position."""

        def notes(batch: DataBatch, estimates: Floats) -> list[str]:
            test = FamilyTest(
                self._family_test.parameters[:, batch.positions],
                self._family_test.p_value[batch.positions],
            )
            return self._write_notes(batch, estimates, test)

        return self._collect(notes, missing="")

    def _first_notes(self, count: int) -> dict[int, str]:
        """Return by position the notes that the first `count` samples have.

        The other samples are not checked, so a large batch takes no longer than a small one.
        """
        if self._data.samples.size <= count:
            return {position: note for position, note in enumerate(self._notes) if note}
        notes: dict[int, str] = {}
        wanted = np.flatnonzero(np.ravel(self.converged)[:count])
        for batch in self._data.batches():
            is_wanted = np.isin(batch.positions, wanted)
            if is_wanted.any():
                listed = batch.select(is_wanted)
                estimates = self._estimates[:, listed.positions]
                written = self._write_notes(listed, estimates, self._test_batch(listed, estimates))
                notes.update(zip(listed.positions.tolist(), written, strict=True))
            if len(notes) == len(wanted):
                break
        return {position: note for position, note in notes.items() if note}

    def _write_notes(self, batch: DataBatch, estimates: Floats, test: FamilyTest) -> list[str]:
        """Return the note of each sample in a batch, given its estimates and its test."""
        series = self._data.samples.unsorted(batch.positions)
        return write_notes(
            self._family, self.method, batch.samples, estimates, test, series, self._data.threshold
        )


def _as_levels(p: ArrayLike) -> Floats:
    """Return the levels of quantiles as an array, and refuse any that is not inside (0, 1)."""
    levels = np.asarray(p)
    if not (levels.size and levels.dtype.kind == "f" and np.all((levels > 0) & (levels < 1))):
        raise InputError(f"a quantile's level lies between 0 and 1, such as 0.99, not {p!r:.40}")
    return levels.astype(float)


def check_fit_confidence(confidence: float) -> None:
    """Refuse a confidence level that is invalid, or too high for the simulations to resolve."""
    check_confidence(confidence)
    if confidence > uncertainty.MAX_CONFIDENCE:
        raise InputError(f"a fit's confidence is at most {uncertainty.MAX_CONFIDENCE}")

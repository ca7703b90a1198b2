"""`Fit`, the result of `fit`: the estimates, and the questions that a user can ask of them.

A `Fit` stores only the estimates and the data. Intervals and notes can need simulations, so they
are computed on request, by the packages `intervals` and `checks`. This module passes the data to
those packages batch by batch, and gives the answers the shape of the user's input.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from madmoments.arrays import Flags, FloatOrFloats, Floats
from madmoments.distributions.protocols import FrozenDistribution
from madmoments.distributions.table import shape_names
from madmoments.errors import InputError
from madmoments.fitting.checks.anderson_darling import FamilyTest, judge_family
from madmoments.fitting.checks.diagnostics import write_notes
from madmoments.fitting.checks.goodness import GOODNESS_MEASURES, measure_goodness
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.fitted_data import DataBatch, FittedData
from madmoments.fitting.intervals import uncertainty
from madmoments.moments.inputs import Axis, NanPolicy, SamplesAlongAxis, check_confidence
from madmoments.moments.intervals.standard_errors import Interval

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

SYMBOLS = {"xi": "ξ"}  # how a quantity's name is printed

_MOST_SAMPLES_IN_REPR = 8
_INTERVAL_FIELDS = len(Interval._fields)  # se, low and high
_LEVEL_ROUNDING = 1e-12  # a level this close to that of the threshold counts as equal to it


@dataclass(frozen=True, repr=False)
class Fit:
    """A family of distributions fitted to one sample, or to each of many.

    `fit` makes these objects. Printing one shows its estimates and any note.

    For one sample, each answer is a scalar. For many, it is an array with an item for each sample.
    Where a fit failed, the numbers are NaN. Standard errors and intervals assume independent data
    from the family, and `note` gives any reasons to doubt that assumption.

    Attributes
    ----------
    family : str
        scipy's name for the family.
    method : str
        The method of estimation, such as "mle".
    params : dict of str to float or ndarray
        The estimates, by scipy's names and in scipy's order. `all_params` adds the held ones.
    converged : bool or ndarray
        Whether the sample has a fit.
    message : str or ndarray
        The reason that the fit failed, or "" if it succeeded.
    n : int or ndarray
        The number of values fitted. With a threshold, it counts only the values above it.

    Examples
    --------
    >>> from madmoments import fit
    >>> result = fit([1, 2, 3, 6], "expon")
    >>> print(result.params["loc"], result.params["scale"], result.converged, result.n)
    1.0 2.0 True 4
    """

    family: str
    method: str
    params: dict[str, FloatOrFloats]
    converged: np.bool_ | Flags
    message: str | NDArray[np.object_]
    n: np.int_ | NDArray[np.int_]
    _family: Family
    _data: FittedData

    @property
    def all_params(self) -> dict[str, FloatOrFloats]:
        """Every parameter of the fitted distribution, whether it was estimated or held.

        Returns
        -------
        dict of str to float or ndarray
            The shapes, `loc` and `scale`, by scipy's names and in scipy's order. To draw from a
            t with an infinite `df`, use `distribution`, since scipy's own draws are then NaN.

        Examples
        --------
        >>> from scipy import stats
        >>> from madmoments import fit
        >>> result = fit([1, 2, 3, 6], stats.gamma)
        >>> list(result.params), list(result.all_params)
        (['a', 'scale'], ['a', 'loc', 'scale'])
        >>> print(stats.gamma(**result.all_params).mean().round(3))
        3.0
        """
        parameters = dict(self.params)
        for name, value in self._family.fixed.items():
            parameters[name] = self._data.shaped(np.full(self._data.samples.size, float(value)))
        return {name: parameters[name] for name in (*shape_names(self.family), "loc", "scale")}

    @cached_property
    def se(self) -> dict[str, FloatOrFloats]:
        """The standard error of each estimated parameter.

        Returns
        -------
        dict of str to float or ndarray
            The keys are those of `params`.

        Examples
        --------
        >>> from madmoments import fit
        >>> print(fit([1, 2, 3, 6], "expon", loc=0).se["scale"].round(1))  # the mean over √4
        1.5
        """
        intervals = self._intervals(confidence=0.95)
        return {name: interval.se for name, interval in intervals.items()}

    def interval(self, confidence: float = 0.95) -> dict[str, tuple[FloatOrFloats, FloatOrFloats]]:
        """Return a confidence interval for each estimated parameter.

        Parameters
        ----------
        confidence : float, default 0.95
            The confidence level, which is at most 0.995.

        Returns
        -------
        dict of str to tuple
            The ends (low, high) for each key of `params`. They are NaN if a shape was estimated
            from fewer than 10 values.

        Examples
        --------
        >>> from madmoments import fit
        >>> low, high = fit([1, 2, 3, 6], "expon", loc=0).interval(0.9)["scale"]
        >>> print(round(low), round(high))
        2 8
        """
        intervals = self._intervals(confidence)
        return {name: (interval.low, interval.high) for name, interval in intervals.items()}

    @overload
    def quantile(self, p: list[float] | tuple[float, ...] | Floats) -> Floats: ...
    @overload
    def quantile(self, p: ArrayLike) -> FloatOrFloats: ...
    def quantile(self, p: ArrayLike) -> FloatOrFloats:
        """Return the fitted p-quantile.

        Parameters
        ----------
        p : float or array_like
            One or more levels between 0 and 1. The value that is exceeded once in T observations,
            or the return level of period T, has p = 1 − 1/T. With a threshold, p still refers to
            all the data, and its quantile must lie above the threshold.

        Returns
        -------
        float or ndarray
            The quantiles. The axes of `p` come first, and then any axes of the samples.

        Examples
        --------
        >>> from madmoments import fit
        >>> print(fit([1, 2, 3, 6], "expon").quantile(0.5).round(3))  # 1 + 2 ln 2
        2.386
        """
        levels = _as_levels(p)

        def quantiles(batch: DataBatch, estimates: Floats) -> Floats:
            return self._family.ppf(self._levels_among_fitted(levels, batch), estimates).T

        by_level = self._collect(quantiles, shape=(levels.size,))
        return self._data.shaped(by_level.reshape(*levels.shape, -1))

    @overload
    def quantile_interval(
        self, p: list[float] | tuple[float, ...] | Floats, confidence: float = 0.95
    ) -> tuple[Floats, Floats]: ...
    @overload
    def quantile_interval(
        self, p: ArrayLike, confidence: float = 0.95
    ) -> tuple[FloatOrFloats, FloatOrFloats]: ...
    def quantile_interval(
        self, p: ArrayLike, confidence: float = 0.95
    ) -> tuple[FloatOrFloats, FloatOrFloats]:
        """Return a confidence interval for the p-quantile.

        With a threshold, the interval allows for the error in the share of the data above it.

        Parameters
        ----------
        p : float or array_like
            One or more levels, as for `quantile`.
        confidence : float, default 0.95
            The confidence level, which is at most 0.995.

        Returns
        -------
        low, high : float or ndarray
            The ends of the interval, each with the shape of ``quantile(p)``.

        Examples
        --------
        >>> from madmoments import fit
        >>> low, high = fit([1, 2, 3, 6], "expon", loc=0).quantile_interval(0.5, confidence=0.9)
        >>> print(round(low), round(high))
        1 6
        """
        interval = self._quantile_intervals(p, confidence)
        return interval.low, interval.high

    @cached_property
    def note(self) -> str | NDArray[np.object_]:
        """The reasons to doubt the fit or its intervals.

        Returns
        -------
        str or ndarray of str
            The reasons, joined by "; ". The note is "" if the checks find nothing, and also if
            the fit failed, which `message` explains.

        Examples
        --------
        >>> from madmoments import fit
        >>> skewed = np.random.default_rng(1).lognormal(size=100)
        >>> fit(skewed, "norm").note
        'the family is rejected by the Anderson–Darling test at 1%'
        """

        def notes(batch: DataBatch, estimates: Floats) -> list[str]:
            test = FamilyTest(
                self._family_test.parameters[:, batch.positions],
                self._family_test.p_value[batch.positions],
            )
            return self._write_notes(batch, estimates, test)

        return self._data.shaped(self._collect(notes, missing=""))

    @property
    def p_value(self) -> FloatOrFloats:
        """The p-value of the Anderson–Darling test that the sample comes from the family.

        The test is a seeded parametric bootstrap, which allows for the estimated parameters. It
        makes its own fit, so it judges the family and not the method.

        Returns
        -------
        float or ndarray
            A small value speaks against the family, and the least possible is 0.001. It is NaN
            if the fit failed or the family could not be tested.

        Examples
        --------
        >>> from madmoments import fit
        >>> skewed = np.random.default_rng(1).lognormal(size=100)
        >>> print(fit(skewed, "norm").p_value, fit(skewed, "lognorm").p_value > 0.05)
        0.001 True
        """
        p_value: FloatOrFloats = self._data.shaped(self._family_test.p_value.copy())
        return p_value

    def summary(self, confidence: float = 0.95) -> pd.DataFrame:
        """Return a table of the estimates, with their standard errors, intervals and notes.

        Parameters
        ----------
        confidence : float, default 0.95
            The confidence level, which is at most 0.995.

        Returns
        -------
        pandas.DataFrame
            A row for each estimated parameter, indexed by `parameter`, or for many samples by
            `sample` and `parameter`. The columns are `estimate`, `se`, `low`, `high` and `note`.
            The note is the reason that the fit failed, or else any reasons to doubt it.

        Examples
        --------
        >>> from madmoments import fit
        >>> table = fit([1, 2, 3, 6], "expon", loc=0).summary()
        >>> print(table.loc["scale", "estimate"].round(3), list(table.columns))
        3.0 ['estimate', 'se', 'low', 'high', 'note']
        """
        import pandas as pd

        intervals = self._intervals(confidence).values()
        columns: dict[str, NDArray[Any]] = {"estimate": self._estimates.T.ravel()}
        for field in Interval._fields:
            by_parameter = [np.ravel(getattr(interval, field)) for interval in intervals]
            columns[field] = np.column_stack(by_parameter).ravel()
        notes = np.where(np.ravel(self.converged), np.ravel(self.note), np.ravel(self.message))
        columns["note"] = np.repeat(notes, len(self.params))

        index = pd.Index(list(self.params), name="parameter")
        if self._data.samples.shape != ():
            samples = pd.Index(self._sample_names(), name="sample", tupleize_cols=False)
            index = pd.MultiIndex.from_product([samples, index])
        return pd.DataFrame(columns, index=index)

    def plot(self, confidence: float = 0.95) -> Figure:
        """Draw the fitted density, a Q–Q plot and the return levels, each with the data.

        Parameters
        ----------
        confidence : float, default 0.95
            The confidence level of the band around the return levels. It is at most 0.995.

        Returns
        -------
        matplotlib.figure.Figure
            A row of three panels for each sample. A notebook shows the figure, and its
            `savefig` writes it to a file.

        Raises
        ------
        InputError
            If there are more samples than one figure can show.

        Examples
        --------
        >>> from madmoments import fit
        >>> figure = fit(np.random.default_rng(1).normal(size=50), "norm").plot()
        >>> [axes.get_ylabel() for axes in figure.axes]
        ['density', 'sample quantile', 'return level']
        """
        from madmoments.plots.fit_result import draw_result

        _check_confidence(confidence)
        return draw_result(self, confidence)

    @property
    def columns(self) -> list[Hashable] | None:
        """The names of the samples, if the data were a DataFrame.

        Returns
        -------
        list or None
            The names, which also index each answer that has one item for each sample.

        Examples
        --------
        >>> import pandas as pd
        >>> from madmoments import fit
        >>> result = fit(pd.DataFrame({"north": [1, 2, 6], "south": [4, 5, 9]}), "norm")
        >>> print(result.columns, result.params["loc"]["south"])
        ['north', 'south'] 6.0
        """
        return self._data.labels

    @property
    def distribution(self) -> FrozenDistribution:
        """The fitted distribution. With a threshold, it describes only the values above it.

        Returns
        -------
        frozen scipy.stats distribution
            It has both the estimated and the held parameters. An infinite `df` of a t is replaced
            by 10¹⁵, which gives the same normal distribution and lets scipy draw from it.

        Examples
        --------
        >>> from madmoments import fit
        >>> print(fit([1, 2, 3, 6], "expon").distribution.mean())
        3.0
        """
        return self._family.frozen([np.asarray(value)[()] for value in self.params.values()])

    def goodness_of_fit(
        self,
        sample: ArrayLike | None = None,
        *,
        axis: Axis = 0,
        nan_policy: NanPolicy = "propagate",
    ) -> dict[str, FloatOrFloats]:
        """Measure how well the fitted distribution describes a sample.

        Parameters
        ----------
        sample : array_like, optional
            New data, with one sample for each fit. The default is the data that were fitted.
            With a threshold, only the values above it count.
        axis : int, tuple of int or None, default 0
            The axis along which each sample lies.
        nan_policy : {"propagate", "omit", "raise"}, default "propagate"
            Whether a NaN makes its sample's measures NaN, is left out, or raises an error.

        Returns
        -------
        dict of str to float or ndarray
            The log-likelihood `loglik`, Akaike's information criterion `aic`, and the
            Kolmogorov–Smirnov, Anderson–Darling and Cramér–von Mises distances `ks`, `ad`
            and `cvm`.

        Examples
        --------
        >>> from madmoments import fit
        >>> print(fit([1, 2, 3, 6], "expon").goodness_of_fit()["loglik"].round(3))  # −4 (1 + ln 2)
        -6.773
        """
        if sample is None:
            return self._goodness(self._data)
        data = self._data._replace(samples=SamplesAlongAxis(sample, axis, nan_policy))
        if data.samples.shape != np.shape(self.n):
            raise InputError("the sample's shape does not match the fit's; pass the same axis")
        return self._goodness(data)

    def __repr__(self) -> str:
        heading = f"Fit({self.family} by {self.method}"
        for name, value in self._family.fixed.items():
            heading += f", {name}={value:g}"
        if self._data.threshold is not None:
            heading += f", threshold={self._data.threshold:g}"
        notes = self._first_notes(_MOST_SAMPLES_IN_REPR)
        if self._data.samples.shape == ():
            description = f"{heading}, {self._describe_sample(0)})"
            return f"{description}\n  note: {notes[0]}" if notes else description

        sample_count = self._data.samples.size
        heading += f", {sample_count:,} samples"
        failed_count = sample_count - np.count_nonzero(self.converged)
        if failed_count:
            heading += f", {failed_count:,} failed"
        lines = [heading]
        labels = self._data.labels or range(sample_count)
        for position in range(min(sample_count, _MOST_SAMPLES_IN_REPR)):
            lines.append(f"  {labels[position]}, {self._describe_sample(position)}")
            if position in notes:
                lines.append(f"    note: {notes[position]}")
        if sample_count > _MOST_SAMPLES_IN_REPR:
            lines.append("  … (.note checks the other samples too)")
        return "\n".join([*lines, ")"])

    def _first_notes(self, count: int) -> dict[int, str]:
        """Return by position the notes that the first `count` samples have.

        The other samples are not checked, so a large batch takes no longer than a small one.
        """
        if self._data.samples.size <= count:
            return {position: note for position, note in enumerate(np.ravel(self.note)) if note}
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
        return write_notes(self._family, self.method, batch.samples, estimates, test, series)

    def _sample_names(self) -> list[Hashable]:
        """Return each sample's label, or else its index in an answer such as ``params["loc"]``."""
        if self._data.labels is not None:
            return self._data.labels
        if len(self._data.samples.shape) == 1:
            return list(range(self._data.samples.size))
        return list(np.ndindex(self._data.samples.shape))

    def _separate_samples(self) -> list[tuple[Floats, Fit]]:
        """Return each sample's values in ascending order, and a `Fit` of that sample alone."""
        values = [np.empty(0)] * self._data.samples.size  # a sample whose NaN propagates has none
        for positions, batch in self._data.samples.batches():
            rows = batch.rows + np.reshape(batch.offset, (-1, 1))
            for position, row in zip(positions, rows, strict=True):
                values[position] = row

        separate = []
        for position, row in enumerate(values):
            alone = replace(
                self,
                params=dict(zip(self.params, self._estimates[:, position], strict=True)),
                converged=np.ravel(self.converged)[position],
                message=np.ravel(self.message)[position],
                n=np.ravel(self.n)[position],
                _data=self._data._replace(samples=SamplesAlongAxis(row), labels=None),
            )
            separate.append((row, alone))
        return separate

    def _describe_sample(self, position: int) -> str:
        """Give one sample's size, and its estimates or else the reason that it has none."""
        n = np.ravel(self.n)[position]
        if message := np.ravel(self.message)[position]:
            return f"n={n}: {message}"
        estimates = self._estimates[:, position]
        quantities = dict(zip(self.params, estimates, strict=True))
        quantities |= self._family.derived(estimates)
        terms = [f"{SYMBOLS.get(name, name)}={value:.6g}" for name, value in quantities.items()]
        return f"n={n}: {', '.join(terms)}"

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
        _check_confidence(confidence)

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
        _check_confidence(confidence)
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
                f"above {total / n:.4g}), or lower the threshold"
            )
        return fitted_levels


def _as_levels(p: ArrayLike) -> Floats:
    """Return the levels of quantiles as an array, and refuse any that is not inside (0, 1)."""
    levels = np.asarray(p)
    if not (levels.size and levels.dtype.kind == "f" and np.all((levels > 0) & (levels < 1))):
        raise InputError(f"a quantile's level lies between 0 and 1, such as 0.99, not {p!r:.40}")
    return levels.astype(float)


def _check_confidence(confidence: float) -> None:
    """Refuse a confidence level that is invalid, or too high for the simulations to resolve."""
    check_confidence(confidence)
    if confidence > uncertainty.MAX_CONFIDENCE:
        raise InputError(f"a fit's confidence is at most {uncertainty.MAX_CONFIDENCE}")

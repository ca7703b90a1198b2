"""`Fit`, the result of `fit`: the estimates, and the questions that a user can ask of them.

This module is the public interface. The answers are computed in `fitted_model`, and the text that
a `Fit` prints is written in `printed_form`.
"""

from __future__ import annotations

from collections.abc import Hashable
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.distributions.protocols import FrozenDistribution
from madmoments.distributions.table import shape_names
from madmoments.fitting.fitted_model import FittedModel, check_fit_confidence
from madmoments.fitting.printed_form import printed_form
from madmoments.moments.inputs import Axis, NanPolicy, SamplesAlongAxis
from madmoments.moments.intervals.standard_errors import Interval

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Fit(FittedModel):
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
        return self._quantiles(p)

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
        return self._data.shaped(self._notes.copy())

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

        check_fit_confidence(confidence)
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
            With a threshold, only the values above it count. A DataFrame with the same names as
            `columns` is matched by name, and the answers keep the order of the fits.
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
            return deepcopy(self._own_goodness)
        return self._goodness(self._data.with_new_samples(sample, axis, nan_policy))

    def __repr__(self) -> str:
        return printed_form(self)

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

"""The kind of family that estimates one shape of any scipy distribution, by scipy's formulas.

`lookup` uses it when no file of `families` covers the request. Nothing is known in advance, so the
constructor tries a few shapes to learn their valid range, the support and any symmetry.
"""

import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, cast

import numpy as np

from madmoments.arrays import FloatOrFloats, Floats
from madmoments.distributions.protocols import FrozenDistribution
from madmoments.distributions.table import scipy_family
from madmoments.errors import InputError
from madmoments.fitting.estimators.matching import MomentSystem
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.families.base.standard_form import ScipyForm


class _QuietDistribution(NamedTuple):
    """A stand-in for a frozen scipy distribution, which passes the shapes at each call.

    Freezing is too slow to repeat at each step of a search. The stand-in also silences the warnings
    that scipy gives at the extreme shapes that a search tries.
    """

    name: str  # scipy's name for the family
    shapes: Mapping[str, FloatOrFloats]

    def __getattr__(self, method_name: str) -> Callable[..., Any]:
        method = getattr(scipy_family(self.name), method_name)

        def call(*arguments: object, **options: object) -> Any:
            with warnings.catch_warnings(action="ignore"):
                return method(*arguments, **self.shapes, **options)

        return call


class ScipyShapeFamily(ScipyForm, ShapeFamily):
    """The shape coordinate is log(shape), or asinh(shape) if the shape may be negative.

    If the support starts at one point of 0 or above for every shape, `loc` is held at 0 by default.
    """

    shape_coordinate_starts = (-1.5, -0.5, 0.5, 1.5, 3.0)
    restart_up_to_n = np.inf  # nothing is known of the likelihood, so every start is always tried

    def __init__(self, name: str, fixed: Mapping[str, float], shape_name: str) -> None:
        from scipy import stats

        self._shape_name = shape_name
        super().__init__(name, fixed)
        if type(scipy_family(name))._ppf is stats.rv_continuous._ppf:
            raise self._refusal("scipy has no formula for the quantiles")

        self._shape_may_be_negative = not np.isnan(self._support_at(-0.5)).any()
        starts = np.array(self.shape_coordinate_starts)
        lower_ends, upper_ends = self._support_at(self.shape_from_coordinate(starts))
        if np.isnan([lower_ends, upper_ends]).any():
            given = " with the other shapes given" if self.shapes else ""
            raise self._refusal(f"it cannot take every positive value{given}")
        self._has_lower_end = np.isfinite(lower_ends).any()
        self._has_upper_end = np.isfinite(upper_ends).any()
        if np.all(lower_ends == lower_ends[0]):
            self.lower_edge = float(lower_ends[0])
        if self.lower_edge >= 0:
            super().__init__(name, {"loc": 0.0, **fixed})

        low, high = self.members_at(starts).quantile(np.array([0.1, 0.9])).T
        self.is_symmetric = np.allclose(low, -high)

    def _refusal(self, reason: str) -> InputError:
        return InputError(
            f"{self.name}'s shape {self._shape_name} cannot be estimated: {reason}; give it a value"
        )

    def _support_at(self, shape: FloatOrFloats) -> Floats:
        """Return the lower and the upper ends of the support; NaN if scipy refuses or warns."""
        with warnings.catch_warnings(record=True, action="always") as caught:
            low, high = scipy_family(self.name).support(**self.shapes, **{self._shape_name: shape})
        ends = np.array(np.broadcast_arrays(low, high, shape)[:2], dtype=float)
        return np.full_like(ends, np.nan) if caught else ends

    @property
    def shape_names(self) -> tuple[str, ...]:
        return (self._shape_name,)

    @property
    def shape_coordinate_range(self) -> tuple[float, float]:
        return (-4.0, 4.0) if self._shape_may_be_negative else (-4.0, 7.0)

    def shape_from_coordinate(self, shape_coordinate: Floats) -> Floats:
        if self._shape_may_be_negative:
            return np.sinh(shape_coordinate)
        return np.exp(shape_coordinate)

    def coordinate_from_shape(self, shape: Floats) -> Floats:
        return np.arcsinh(shape) if self._shape_may_be_negative else np.log(shape)

    @property
    def scipy_standard(self) -> FrozenDistribution:
        shape = self.shape_from_coordinate(self.shape_coordinate)
        distribution = _QuietDistribution(self.name, {**self.shapes, self._shape_name: shape})
        return cast(FrozenDistribution, distribution)

    def why_not(self, method: str, moments: MomentSystem | None) -> str:
        if moments and self.ratio_table(moments) is None:
            return "that ratio does not tell its shapes apart"
        if method == "mle" and (reason := self._why_no_mle()):
            return reason
        return super().why_not(method, moments)

    def _why_no_mle(self) -> str:
        """Refuse the likelihood if a fit could move an edge or a pole onto one of the values."""
        if self._has_upper_end or (self._has_lower_end and not self._holds_location):
            return (
                "the likelihood is irregular at an edge of its support, unless the shape is given"
            )
        members = self.members_at(np.array(self.shape_coordinate_starts))
        if not self._holds_location and np.isposinf(members.log_density(np.zeros(1))).any():
            return "some of its densities have a pole, so the likelihood has no maximum"
        return ""

"""Any of scipy's families with one shape left to estimate, through scipy's own functions."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from madmoments.distributions.table import scipy_family
from madmoments.errors import InputError
from madmoments.fitting.estimators.matching import MomentSystem
from madmoments.fitting.families.base.shape_family import ShapeFamily
from madmoments.fitting.families.base.standard_form import ScipyForm


class _Unfrozen(NamedTuple):
    """Like a frozen distribution, but free to make, and silent at the extreme shapes we try."""

    family: Any
    shapes: Mapping[str, Any]

    def __getattr__(self, name: str) -> Callable[..., Any]:
        def call(*arguments: Any, **options: Any) -> Any:
            with warnings.catch_warnings(action="ignore"):
                return getattr(self.family, name)(*arguments, **self.shapes, **options)

        return call


class ScipyShapeFamily(ScipyForm, ShapeFamily):
    """w is the log of a positive shape, or else its asinh. A positive family has loc = 0."""

    shape_coordinate_starts = (-1.5, -0.5, 0.5, 1.5, 3.0)
    restart_up_to_n = np.inf
    shape_names: tuple[str, ...] = ()
    shape_coordinate_range = (-4.0, 7.0)

    def __init__(self, name: str, fixed: Mapping[str, Any], shape: str) -> None:
        from scipy import stats

        self.shape_names, self._scipy = (shape,), scipy_family(name)
        super().__init__(name, fixed)
        refusal = f"{name}'s shape {shape} cannot be estimated: {{}}; give it a value"
        if type(self._scipy)._ppf is stats.rv_continuous._ppf:
            raise InputError(refusal.format("scipy has no formula for the quantiles"))
        self._is_signed = not np.isnan(self._edges_at(-0.5)).any()
        self.shape_coordinate_range = (-4.0, 4.0) if self._is_signed else (-4.0, 7.0)
        self._edges = self._edges_at(
            self.shape_from_coordinate(np.array(self.shape_coordinate_starts))
        )
        if np.isnan(self._edges).any():
            given = " with the other shapes given" * bool(self.shapes)
            raise InputError(refusal.format(f"it cannot take every positive value{given}"))
        if np.all(self._edges[0] == self._edges[0, 0]):
            self.lower_edge = float(self._edges[0, 0])
        if self.lower_edge >= 0:
            super().__init__(name, {"loc": 0.0, **fixed})
        low, high = (
            self.members_at(np.array(self.shape_coordinate_starts)).quantile(np.array([0.1, 0.9])).T
        )
        self.is_symmetric = np.allclose(low, -high)

    def _edges_at(self, shape: Any) -> Any:
        """The support; NaN where scipy refuses the shape or warns of it."""
        with warnings.catch_warnings(record=True, action="always") as doubts:
            edges = self._scipy.support(**self.shapes, **{self.shape_names[0]: shape})
        return np.array(np.broadcast_arrays(*edges, shape)[:2]) * (np.nan if doubts else 1)

    def shape_from_coordinate(self, w: Any) -> Any:
        return np.sinh(w) if self._is_signed else np.exp(w)

    def coordinate_from_shape(self, shape: Any) -> Any:
        return np.arcsinh(shape) if self._is_signed else np.log(shape)

    @property
    def scipy_standard(self) -> Any:
        return _Unfrozen(
            self._scipy,
            self.shapes | {self.shape_names[0]: self.shape_from_coordinate(self.shape_coordinate)},
        )

    def why_not(self, method: str, moments: MomentSystem | None) -> str:
        if moments and self.ratio_table(moments) is None:
            return "that ratio does not tell its shapes apart"
        if method == "mle" and np.isfinite(self._edges[int(self._holds_location) :]).any():
            return (
                "the likelihood is irregular at an edge of its support, unless the shape is given"
            )
        at_zero = self.members_at(np.array(self.shape_coordinate_starts)).log_density(np.zeros(1))
        if method == "mle" and not self._holds_location and np.isposinf(at_zero).any():
            return "some of its densities have a pole, so the likelihood has no maximum"
        return super().why_not(method, moments)

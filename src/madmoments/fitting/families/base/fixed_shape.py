"""The kinds of family in which Z has one known distribution.

Only a location and a scale are then estimated: those of the data in `LocationScaleFamily`, and
those of their logarithms in `LogFamily`. Their intervals come from pivots.
"""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from madmoments.arrays import Floats
from madmoments.fitting.estimators import newton, nonsmooth, search
from madmoments.fitting.estimators.objectives import Objective
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.families.base.standard_form import Pair, StandardForm
from madmoments.moments.sorted_batch import SortedBatch

_JUST_ABOVE_ZERO = 1e-30


class FixedShapeFamily(Family):
    """A family whose coordinates, in which the estimators work, are only a location and a scale."""

    matched_orders = (1, 2)
    least_n_for_intervals = 0

    @abstractmethod
    def standard_errors_from_pivots(
        self, values: Floats, loc_sd: Floats, scale_sd: Floats
    ) -> tuple[Floats, ...]:
        """Return the standard error of each of `parameters`, whose estimates are `values`.

        With μ and σ the location and scale among the coordinates, `loc_sd` is the standard
        deviation of μ̂/σ and `scale_sd` is that of σ̂/σ.
        """

    def minimise(self, objective: Objective, batch: SortedBatch, start: Floats | None) -> Pair:
        """Search from the fit that matches the quartiles, which is near enough without `start`."""
        return search.optimise_location_and_scale(self, objective, batch)

    def minimise_standardised(self, objective: Objective, z: Floats) -> Floats:
        """Return the best locations and scales, for data standardised by a starting fit."""
        if self.peaks_at_zero and objective.is_likelihood and not objective.moves_location:
            z = np.maximum(z, _JUST_ABOVE_ZERO)  # numerical derivatives cannot be taken at the edge
        if self.is_smooth:
            return newton.minimise_smooth(self, objective, z, has_edge=self._has_edge)
        return nonsmooth.minimise_anywhere(self, objective, z)

    def enclose_data(self, batch: SortedBatch, coordinates: Floats, values: Floats) -> None:
        if self._has_edge:
            super().enclose_data(batch, coordinates, values)

    def simulation_nodes(self, values: Floats, spacing: float) -> Floats:
        """Give every fit the node 0, since Z has only one distribution."""
        return np.zeros(values.shape[1])

    def standard_member(self, node: float = 0.0) -> Floats:
        return np.array([[0.0 if name == "loc" else 1.0] for name in self.parameters])

    def _standard_form_at(self, values: Floats) -> tuple[StandardForm, Floats, Floats]:
        loc, scale = self.from_parameters(*np.asarray(values, dtype=float)[..., None])
        return self, loc, scale

    @cached_property
    def _least_z(self) -> float:
        """The lower end of the support of Z."""
        with np.errstate(divide="ignore"):
            return float(self.quantile(np.float64(0)))

    @property
    def _has_edge(self) -> bool:
        """Whether the support of Z may end. For a smooth form, only the lower end is examined."""
        return not (self.is_smooth and np.isinf(self._least_z))

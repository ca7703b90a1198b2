"""The kind of family in which one shape is estimated, beside the scale and perhaps the location.

The estimators do not work with scipy's shape itself, but with a *shape coordinate*, written w in
formulas. Each family chooses w so that equal steps in it change the distribution about equally,
and so that a limiting case lies at a finite w. For Student's t, for instance, w = 1/df.
"""

from abc import abstractmethod
from collections.abc import Mapping
from copy import copy
from functools import lru_cache
from typing import ClassVar, Self

import numpy as np

from madmoments.arrays import Flags, Floats, Indices
from madmoments.fitting.estimators import search
from madmoments.fitting.estimators.matching import MomentSystem
from madmoments.fitting.estimators.objectives import Expansion, Objective
from madmoments.fitting.estimators.ratio_table import RatioTable
from madmoments.fitting.estimators.shape_derivatives import expand_by_differences
from madmoments.fitting.families.base.family import Family
from madmoments.fitting.families.base.standard_form import Pair, StandardForm
from madmoments.moments.sorted_batch import SortedBatch

_START_MARGIN = 0.05  # a search starts at least this far in w from a bound that is no valid fit
_RATIO_TABLE_SIZE = 301  # the number of shapes at which population moments are computed


class ShapeFamily(Family):
    """X = loc + scale·Z, where the distribution of Z depends on the shape coordinate.

    A subclass writes the formulas of Z in terms of `self.shape_coordinate`. Only the objects that
    `members_at` returns have that attribute. It is a column with one shape for each sample.
    """

    shape_coordinate: Floats

    # With fewer values, so many simulated samples have no fit that nothing can be calibrated.
    least_n_for_intervals = 10
    lower_edge: float = -np.inf
    # True if Z is symmetric at every shape. The moment of order 3 then says nothing of the shape.
    is_symmetric: bool = False
    # True if the least shape coordinate is itself a valid fit, and not merely where a search ends.
    includes_lower_limit: ClassVar[bool] = False
    # Up to this sample size the likelihood often has a second maximum, so every start is tried.
    restart_up_to_n: ClassVar[float] = 0
    # What lies past the least (−1) or the greatest (+1) shape coordinate, in words for a message.
    limit_descriptions: ClassVar[Mapping[int, str]] = {}

    @property
    @abstractmethod
    def shape_coordinate_range(self) -> tuple[float, float]:
        """The least and the greatest shape coordinate that an estimate may have."""

    @property
    @abstractmethod
    def shape_coordinate_starts(self) -> tuple[float, ...]:
        """A few shape coordinates from which to search again if a first search is in doubt."""

    # Parameters and coordinates

    def shape_from_coordinate(self, shape_coordinate: Floats) -> Floats:
        """Return scipy's shape. By default it equals the shape coordinate."""
        return shape_coordinate

    def coordinate_from_shape(self, shape: Floats) -> Floats:
        """Invert `shape_from_coordinate`."""
        return shape

    def to_parameters(
        self, loc: Floats, scale: Floats, *shape_coordinate: Floats
    ) -> tuple[Floats, ...]:
        return self.shape_from_coordinate(*shape_coordinate), *super().to_parameters(loc, scale)

    def from_parameters(self, *values: Floats) -> tuple[Floats, ...]:
        shape, *others = values
        return *super().from_parameters(*others), self.coordinate_from_shape(shape)

    def members_at(self, shape_coordinate: Floats) -> Self:
        """Return a copy whose formulas of Z use these shapes, one for each row of their input."""
        members = copy(self)
        members.shape_coordinate = np.asarray(shape_coordinate, dtype=float)[..., None]
        return members

    def _standard_form_at(self, values: Floats) -> tuple[StandardForm, Floats, Floats]:
        loc, scale, shape_coordinate = self.from_parameters(*np.asarray(values, dtype=float))
        return self.members_at(shape_coordinate), loc[..., None], scale[..., None]

    # Methods that do not apply, and fits that fail

    def why_not(self, method: str, moments: MomentSystem | None) -> str:
        return "it matches only a location and a scale" if method == "quantile" else ""

    def shapes_out_of_range(
        self, method: str, moments: MomentSystem | None, coordinates: Floats
    ) -> dict[str, Flags]:
        """Explain the shape coordinates of −∞ and +∞, by which the estimators mark such fits."""
        failures: dict[str, Flags] = {}
        for side in (-1, 1):
            ran_out = coordinates[2] == side * np.inf
            if ran_out.any():
                failures[self._why_out_of_range(method, moments, side)] = ran_out
        return failures

    def _why_out_of_range(self, method: str, moments: MomentSystem | None, side: int) -> str:
        """Say why there is no fit when w runs to its least (−1) or its greatest (+1) value."""
        shape_name = self.shape_names[0]
        end = 1 if side > 0 else 0
        last = self.shape_coordinate_range[end]
        if moments and (table := self.ratio_table(moments)):
            last = table.shape_coordinate_range[end]
        last_shape = self.shape_from_coordinate(np.array(last))
        limit = self.limit_descriptions.get(
            side,
            f"{shape_name} = {last_shape:.3g}, where the search ends; try another method or family",
        )
        if moments:
            return f"the sample's moment ratio is out of range: it lies past {limit}"
        if method == "mle" and self.likelihood_range[end] != last:
            bound = self.shape_from_coordinate(np.array(self.likelihood_range[end]))
            return (
                f"the likelihood has no maximum: it rises until {shape_name} = {bound:.0f}, "
                "and past that is unbounded; try lmoments"
            )
        return f"the fit has no optimum: it improves all the way to {limit}"

    # Matching moments

    @property
    def matched_orders(self) -> tuple[int, ...]:
        if self._is_positive:
            return 1, 2
        return (1, 2, 4) if self.is_symmetric else (1, 2, 3)

    def match_moments(
        self, moments: MomentSystem, observed: Mapping[int, Floats]
    ) -> tuple[Floats, ...]:
        """Find the shape that has the sample's moment ratio, and then the scale and location."""
        table = self.ratio_table(moments)
        assert table is not None, "why_not refuses a method that has no table"
        ratio = self._moment_ratio(observed, self.fixed.get("loc", 0))
        shape_coordinate, centre, spread = table.solve(ratio)
        scale = observed[2] / spread
        return observed[1] - scale * centre, np.where(observed[2] == 0, 0, scale), shape_coordinate

    def _moment_ratio(self, moments: Mapping[int, Floats], loc: float = 0) -> Floats:
        """Return a function of the moments of each order that depends on the shape alone.

        For positive data it is log(spread/centre). Otherwise it is the ratio that measures skewness
        or, for a symmetric family, kurtosis.
        """
        if self._is_positive:
            return np.log(moments[2] / (moments[1] - loc))
        return moments[self.matched_orders[-1]] / moments[2]

    @lru_cache(maxsize=64)  # noqa: B019 (families are cached for the life of the process anyway)
    @np.errstate(all="ignore")
    def ratio_table(self, moments: MomentSystem) -> RatioTable | None:
        """Tabulate the moment ratio against the shape, or return None if it cannot be inverted."""
        grid = np.linspace(*self.shape_coordinate_range, _RATIO_TABLE_SIZE)
        members = self.members_at(grid)
        median = members.quantile(np.array([0.5]))
        computed: dict[tuple[bytes, int], Floats] = {}  # the orders need the same quantiles

        def deviation(mass: Floats, side: int) -> Floats:
            key = (mass.tobytes(), side)
            if key not in computed:
                quantile = members.quantile(mass) if side < 0 else members.upper_quantile(mass)
                computed[key] = quantile - median
            return computed[key]

        population = {
            order: moments.population(moments.names[order - 1], deviation)
            for order in self.matched_orders
        }
        population[1] = population[1] + median[:, 0]
        return RatioTable.of(grid, population[1], population[2], self._moment_ratio(population))

    # Minimising an objective. `search.optimise_with_shape` calls the methods after the first.

    def minimise(
        self, objective: Objective, batch: SortedBatch, start: Floats | None
    ) -> tuple[Floats, ...]:
        shape_start = None
        if start is not None:
            shape_start = np.broadcast_to(self.from_parameters(*start)[2], batch.size)
        return tuple(search.optimise_with_shape(self, objective, batch, shape_start))

    @property
    def likelihood_range(self) -> tuple[float, float]:
        """The part of `shape_coordinate_range` in which the density is bounded at its edges."""
        return self.shape_coordinate_range

    def search_bounds(self, objective: Objective) -> tuple[float, float]:
        """Return the least and the greatest shape coordinate at which to try this objective."""
        return self.likelihood_range if objective.is_likelihood else self.shape_coordinate_range

    def start_within_bounds(self, objective: Objective, shape_coordinate: Floats) -> Floats:
        """Move starting shapes away from any bound at which a search would count as failed."""
        low, high = self.search_bounds(objective)
        if not self.includes_lower_limit:
            low += _START_MARGIN
        return shape_coordinate.clip(low, high - _START_MARGIN)

    def mark_out_of_range(self, objective: Objective, shape_coordinate: Floats) -> Floats:
        """Replace by −∞ or +∞ each shape coordinate that ended on a bound that is no valid fit."""
        low, high = self.search_bounds(objective)
        marked = np.where(shape_coordinate >= high, np.inf, shape_coordinate)
        if self.includes_lower_limit:
            return marked
        return np.where(marked <= low, -np.inf, marked)

    def needs_every_start(self, objective: Objective, n: int) -> bool:
        """Say whether even a search that converged may have missed a better optimum."""
        return objective.is_likelihood and n <= self.restart_up_to_n

    def sample_gaps(self, batch: SortedBatch, ranks: Indices) -> Floats:
        """Return the gaps between these order statistics, whose proportions hint at the shape."""
        if self._is_positive:
            return self.gaps_between(self.excess_over_loc(batch)[:, ranks])
        return self.gaps_between(batch.rows[:, ranks])

    def gaps_between(self, points: Floats) -> Floats:
        """Return the gaps along each row. For positive data, the first gap is the one from 0."""
        return np.diff(points, prepend=0) if self._is_positive else np.diff(points)

    def starting_fit(self, data: search.AnchoredData, batch: SortedBatch) -> Pair:
        """Return, for members with given shapes, the z of the data's origin and a rough scale.

        The scale matches the interquartile range or, for positive data, the median.
        """
        lower, median, upper = self.quantile(np.array([0.25, 0.5, 0.75])).T
        scale = (batch.deviation_at(0.75) - batch.deviation_at(0.25)) / (upper - lower)
        if data.objective.moves_location:
            return median, scale
        if self.lower_edge >= 0:
            scale = (batch.median - data.origin) / median
        return 0 * median, scale

    def parameterisations(self, shape_coordinate: Floats) -> list[tuple["ShapeFamily", Flags]]:
        """Return each version of the family to search in, with flags for the starts that use it.

        The versions have the same parameters and shape coordinate, but may differ in how they
        define the location and scale of Z. Most families have only one.
        """
        return [(self, np.ones(len(shape_coordinate), dtype=bool))]

    def expand(self, objective: Objective, z: Floats, shape_coordinate: Floats) -> Expansion:
        """Return the objective and its derivatives. Those in the shape are numerical by default."""
        return expand_by_differences(self, objective, z, shape_coordinate)

    # Simulation, for intervals and the test

    def has_pivotal_errors(self, moments: MomentSystem | None) -> bool:
        """Say no, since the distribution of the errors depends on the true shape."""
        return False

    def simulation_nodes(self, values: Floats, spacing: float) -> Floats:
        """Round each fit's shape coordinate to a multiple of `spacing`, within its range."""
        steps = np.rint(self.from_parameters(*values)[2] / spacing)
        return np.clip(steps * spacing, *self.shape_coordinate_range)

    def standard_member(self, node: float = 0.0) -> Floats:
        """Return the parameters at location 0, scale 1 and the shape coordinate `node`."""
        return np.array(self.to_parameters(np.zeros(1), np.ones(1), np.full(1, node)))

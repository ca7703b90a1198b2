"""The contract between a family of distributions and the code that fits it.

Estimators, intervals and checks call the methods of `Family`, and each kind of family answers in
its own way. The package's docstring lists the kinds. Two ways to describe a fit occur throughout:

values
    scipy's parameters, as users see them. The array has a row for each name in `parameters` and a
    column for each sample.
coordinates
    The location and the scale that standardise the data to Z, and then the shape coordinate if a
    shape is estimated. The estimators work in these.
"""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from madmoments.arrays import Flags, FloatOrFloats, Floats
from madmoments.distributions.protocols import FrozenDistribution
from madmoments.distributions.table import frozen
from madmoments.fitting.estimators.matching import MomentSystem
from madmoments.fitting.estimators.objectives import Objective
from madmoments.fitting.estimators.search import AnchoredData
from madmoments.fitting.families.base.standard_form import Pair, StandardForm
from madmoments.moments.sorted_batch import SortedBatch

# One entry for each estimated parameter: a number, or an array with an element for each sample.
Values = Floats | Sequence[FloatOrFloats]

# The relative amounts by which `enclose_data` tries to widen a fit, from one rounding error up.
_WIDENINGS = 2.0 ** np.arange(-52, -20, 2)


class Family(StandardForm):
    """One of scipy's families, with some parameters held fixed and the others estimated.

    Unless a kind says otherwise, the data are X = loc + scale·Z.

    Attributes
    ----------
    name : str
        scipy's name for the family.
    fixed : dict
        The parameters that are held, and their values.
    shapes : dict
        The parameters in `fixed` other than `loc`.
    parameters : tuple of str
        The names of the estimated parameters, in scipy's order.
    """

    # The parameters that are held even if the user does not ask, and their values.
    fixed_by_default: ClassVar[Mapping[str, float]] = {}
    # The class to use when the user gives the shapes. If None, scipy's formulas serve then.
    with_given_shapes: ClassVar["type[Family] | None"] = None
    # The methods that the `fit` command uses only on request.
    slow_methods: ClassVar[tuple[str, ...]] = ()
    # True if the density of Z starts at 0 and only falls from there. The likeliest location is
    # then the least value of the sample.
    peaks_at_zero: bool = False

    def __init__(self, name: str, fixed: Mapping[str, float]) -> None:
        self.name = name
        self.fixed = {**self.fixed_by_default, **fixed}
        self.shapes = {key: value for key, value in self.fixed.items() if key != "loc"}
        all_names = (*self.shape_names, "loc", "scale")
        self.parameters = tuple(key for key in all_names if key not in self.fixed)

    # What each kind must give

    @property
    @abstractmethod
    def shape_names(self) -> tuple[str, ...]:
        """scipy's name for the shape that is estimated, or an empty tuple if there is none."""

    @property
    @abstractmethod
    def lower_edge(self) -> float:
        """The least value of (X − loc)/scale. It is −∞ also if it depends on an estimated shape."""

    @property
    @abstractmethod
    def matched_orders(self) -> tuple[int, ...]:
        """The orders of the sample moments that `match_moments` needs, in increasing order."""

    @property
    @abstractmethod
    def least_n_for_intervals(self) -> int:
        """The least sample size for which intervals and the test can be simulated."""

    @abstractmethod
    def why_not(self, method: str, moments: MomentSystem | None) -> str:
        """Return the reason why a method never applies to this family, or "" if it applies.

        `moments` is the system that the method matches, if it matches moments.
        """

    @abstractmethod
    def match_moments(
        self, moments: MomentSystem, observed: Mapping[int, Floats]
    ) -> tuple[Floats, ...]:
        """Return the coordinates at which the moment of each order has its `observed` value."""

    @abstractmethod
    def minimise(
        self, objective: Objective, batch: SortedBatch, start: Floats | None
    ) -> tuple[Floats, ...]:
        """Search for the coordinates that minimise the objective, and give NaN on failure.

        `batch` is on the location–scale axis. `start` may give one value for each parameter, known
        to lie near the optimum of every sample.
        """

    @abstractmethod
    def has_pivotal_errors(self, moments: MomentSystem | None) -> bool:
        """Say whether a method's standardised errors have one distribution at all parameters.

        `moments` is the system that the method matches, if it matches moments.
        """

    @abstractmethod
    def simulation_nodes(self, values: Floats, spacing: float) -> Floats:
        """Return for each fit the node of a grid of shapes at which to simulate in its place.

        Fits with the same node share a simulation. The nodes are `spacing` apart.
        """

    @abstractmethod
    def standard_member(self, node: float = 0.0) -> Floats:
        """Return one column of parameter values, from which to simulate at a node."""

    @abstractmethod
    def _standard_form_at(self, values: Floats) -> tuple[StandardForm, Floats, Floats]:
        """Return the distribution of Z, and columns of locations and of scales."""

    # Parameters and coordinates

    @property
    def _holds_location(self) -> bool:
        """Whether the location among the coordinates is fixed, so that it is not estimated."""
        return "loc" in self.fixed

    @property
    def _is_positive(self) -> bool:
        """Whether loc is known and X − loc is positive. The centre of X then tells its scale."""
        return self._holds_location and self.lower_edge >= 0

    def to_parameters(
        self, loc: Floats, scale: Floats, *shape_coordinate: Floats
    ) -> tuple[Floats, ...]:
        """Turn coordinates into the values of `parameters`."""
        return (scale,) if self._holds_location else (loc, scale)

    def from_parameters(self, *values: Floats) -> tuple[Floats, ...]:
        """Turn the values of `parameters` into coordinates."""
        if self._holds_location:
            (scale,) = values
            return 0 * scale + self.fixed["loc"], scale
        return values

    def derived(self, values: Values) -> dict[str, FloatOrFloats]:
        """Return any other quantities that readers expect to see beside the parameters."""
        return {}

    def truth(self, name: str, given: Mapping[str, float]) -> dict[str, float]:
        """Return the true values of `parameters` for data from a scipy distribution.

        That distribution is `name` with the parameters `given`. If it does not belong to this
        family, the result is empty.
        """
        complete = {"loc": 0.0, "scale": 1.0, **given}
        held = {key: value for key, value in complete.items() if key not in self.parameters}
        if name != self.name or held != self.fixed:
            return {}
        return {key: complete[key] for key in self.parameters}

    # The distribution of X. Each result has a row for each column of `values`.

    def frozen(self, values: Values) -> FrozenDistribution:
        """Return scipy's distribution with these values of the estimated parameters."""
        estimated = dict(zip(self.parameters, values, strict=True))
        return frozen(self.name, self.fixed | estimated)

    @np.errstate(all="ignore")
    def logpdf(self, x: Floats, values: Floats) -> Floats:
        """Return the logarithm of the density of X."""
        form, z, log_jacobian = self._standardise(x, values)
        return form.log_density(z) + log_jacobian

    @np.errstate(all="ignore")
    def logcdf_logsf(self, x: Floats, values: Floats) -> Pair:
        """Return log P(X ≤ x) and log P(X > x)."""
        form, z, _ = self._standardise(x, values)
        return form.log_tails(z)

    @np.errstate(all="ignore")
    def ppf(self, p: ArrayLike, values: Floats) -> Floats:
        """Return the quantiles of X at the levels p."""
        levels = np.asarray(p, dtype=float)
        return self._unstandardise(lambda form: form.quantile(levels), values)

    @np.errstate(all="ignore")
    def sample(self, random: np.random.Generator, values: Floats, n: int) -> Floats:
        """Return a row of n random values of X for each column of `values`."""
        return self._unstandardise(lambda form: form.draw(random, (values.shape[1], n)), values)

    def _standardise(self, x: Floats, values: Floats) -> tuple[StandardForm, Floats, Floats]:
        """Return the distribution of Z, the z that corresponds to x, and log(dz/dx)."""
        form, loc, scale = self._standard_form_at(values)
        return form, (x - loc) / scale, -np.log(scale)

    def _unstandardise(self, find_z: Callable[[StandardForm], Floats], values: Floats) -> Floats:
        """Return the x that corresponds to the z that `find_z` takes from the distribution of Z."""
        form, loc, scale = self._standard_form_at(values)
        return loc + scale * find_z(form)

    # The steps of a fit, in the order in which the estimators take them

    def samples_outside_support(self, method: str, batch: SortedBatch) -> dict[str, Flags]:
        """Flag the samples with a value that a fixed `loc` rules out. The key is the message."""
        if "loc" not in self.fixed or not self.lower_edge >= 0:
            return {}
        loc = self.fixed["loc"]
        least = batch.rows[:, 0] + batch.offset
        needed = "positive values" if loc == 0 else f"values above its loc of {loc:g}"
        message = f"{self.name} needs {needed}, and the sample has one"
        # A value may equal loc if the density is positive and finite there. Even so, it would make
        # the Anderson–Darling distance, which `mgof` minimises, infinite.
        if self.peaks_at_zero and method != "mgof":
            return {f"{message} below {loc:g}": least < loc}
        ties = "zeros" if loc == 0 else f"values of exactly {loc:g}"
        advice = f"set a threshold of {loc:g} to fit only the values above it"
        return {
            f"{message} below {loc:g}": least < loc,
            f"{self.name} needs {needed}, and the sample has {ties}; {advice}": least == loc,
        }

    def lacks_mle(self, batch: SortedBatch) -> Flags:
        """Flag the samples whose ties leave the likelihood without a maximum."""
        return np.zeros(batch.size, dtype=bool)

    def excess_over_loc(self, batch: SortedBatch) -> Floats:
        """Return x − loc for a fixed `loc`, with a row for each sample."""
        return batch.rows + np.reshape(batch.offset - self.fixed["loc"], (-1, 1))

    def to_location_scale_axis(self, batch: SortedBatch) -> SortedBatch:
        """Return the data on the axis where they are a location plus a scale times Z."""
        return batch

    def optimum(
        self, objective: Objective, batch: SortedBatch, start: Floats | None
    ) -> tuple[Floats, ...]:
        """Return the best coordinates: from `exact_mle` if it applies, or else from `minimise`."""
        holds_only_defaults = self.fixed.keys() == self.fixed_by_default.keys()
        if objective.is_likelihood and holds_only_defaults and (exact := self.exact_mle(batch)):
            return exact
        return self.minimise(objective, batch, start)

    def anchor(self, objective: Objective, batch: SortedBatch) -> AnchoredData:
        """Measure the data from their location if it is known, and otherwise from their median."""
        scale_only = objective._replace(moves_location=False)
        if self._holds_location:
            return AnchoredData(scale_only, self.fixed["loc"], self.excess_over_loc(batch))
        if objective.is_likelihood and self.peaks_at_zero:
            least = batch.rows[:, 0] + batch.offset
            return AnchoredData(scale_only, least, batch.rows - batch.rows[:, :1])
        return AnchoredData(objective, batch.median, batch.deviations)

    def feasible_scale(self, data: AnchoredData, z_origin: FloatOrFloats, scale: Floats) -> Floats:
        """Adjust a starting scale so that it is positive and the objective is finite there.

        The optimiser will start from z = z_origin + distance/scale, for each of the data's
        distances. The scale is changed just enough to bring these within `starting_range`.
        """
        least, greatest = data.distances[:, 0], data.distances[:, -1]
        n = data.distances.shape[1]
        scale = np.where(scale > 0, scale, (greatest - least) / n)
        if data.objective.is_bounded:
            return scale
        low, high = (np.ravel(end) - z_origin for end in self.starting_range(n))
        needed_below = np.where(low < 0, least / low, 0)
        needed_above = np.where(high > 0, greatest / high, 0)
        scale = np.maximum(scale, np.maximum(needed_below, needed_above))
        if self.lower_edge > 0:  # then too large a scale puts the least value below the support
            return np.where(low > 0, np.minimum(scale, least / low), scale)
        return scale

    def shapes_out_of_range(
        self, method: str, moments: MomentSystem | None, coordinates: Floats
    ) -> dict[str, Flags]:
        """Flag the fits whose shape ran to an end of its range. Each key is a message."""
        return {}

    def enclose_data(self, batch: SortedBatch, coordinates: Floats, values: Floats) -> None:
        """Widen, in `values`, the likelihood fits whose support misses their data by rounding.

        The likelihood may peak where an edge of the support touches the sample. Rounding can then
        leave the value just outside, with a likelihood of zero. If no small widening helps, the
        sample's `coordinates` are set to NaN.
        """
        extremes = batch.rows[:, [0, -1]] + np.reshape(batch.offset, (-1, 1))
        loc, scale, *shape_coordinate = coordinates
        for widening in _WIDENINGS:
            is_outside = self.logpdf(extremes, values) == -np.inf
            is_too_narrow = is_outside.any(axis=1)
            if not is_too_narrow.any():
                return
            shift = widening * self._rounding_magnitude(loc, scale)
            leftwards = is_outside[:, 0].astype(float) - is_outside[:, 1]
            wider = self.to_parameters(
                loc - shift * leftwards, scale + shift * is_too_narrow, *shape_coordinate
            )
            values[:] = np.where(is_too_narrow, wider, values)
        coordinates[:, is_too_narrow] = np.nan

    def _rounding_magnitude(self, loc: Floats, scale: Floats) -> Floats:
        """Return the size to which rounding errors on the location–scale axis are proportional."""
        return np.abs(loc) + scale

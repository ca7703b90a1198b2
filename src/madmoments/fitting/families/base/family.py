"""What an entry in the table of families says. Defaults come from scipy; entries are faster."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.distributions.table import frozen
from madmoments.fitting.estimators.matching import MomentSystem
from madmoments.moments.sorted_batch import SortedBatch
from madmoments.moments.statistics.table import find_statistic

Pair = tuple[Floats, Floats]


def symmetric_tails(z: Floats, beyond: Floats, within: Floats) -> Pair:
    """log F and log(1 − F) of a symmetric family, from log F(−|z|) and log F(|z|)."""
    return np.where(z < 0, beyond, within), np.where(z < 0, within, beyond)


class Family:
    """X = loc + scale·Z, with some of scipy's parameters held fixed and the others estimated.

    Methods that take `values`, a row for each of `parameters` and a column for each sample, are
    about X, and broadcast their other argument as a row for each sample.
    """

    shape_names: tuple[str, ...] = ()
    fixed_by_default: ClassVar[Mapping[str, float]] = {}
    with_given_shapes: ClassVar["type[Family] | None"] = None  # or scipy's formulas serve then
    estimates_shape: ClassVar[bool] = False  # beside a location and a scale on its axis
    has_linear_axis: ClassVar[bool] = True
    is_smooth: ClassVar[bool] = False  # where it is known to be, Newton's verdict is final
    slow_methods: tuple[str, ...] = ()  # the command uses them only on request

    def __init__(self, name: str, fixed: Mapping[str, Any]) -> None:
        self.name, self.fixed = name, {**self.fixed_by_default, **fixed}
        self.shapes = {key: value for key, value in self.fixed.items() if key != "loc"}
        every = (*self.shape_names, "loc", "scale")
        self.parameters = tuple(key for key in every if key not in self.fixed)
        self._population_values: dict[str, float] = {}

    # The parameters

    @property
    def is_location_scale(self) -> bool:
        """Whether the estimates amount to a location and a scale, on the axis of `linear`."""
        return not (self.estimates_shape or self.holds_location)

    @property
    def holds_location(self) -> bool:
        """Whether the location is fixed on the axis of `linear`."""
        return "loc" in self.fixed and self.has_linear_axis

    def to_parameters(self, loc: Any, scale: Any, *w: Any) -> tuple[Floats, ...]:
        """The values of `parameters`, from the coordinates in which the estimators work."""
        return (scale,) if self.holds_location else (loc, scale)

    def from_parameters(self, *values: Any) -> tuple[Floats, ...]:
        """loc, scale and any w."""
        return (0 * values[0] + self.fixed["loc"], *values) if self.holds_location else values

    def named(self, values: Any) -> dict[str, Any]:
        """All of scipy's parameters, fixed and estimated."""
        return self.fixed | dict(zip(self.parameters, values, strict=True))

    def derived(self, values: Any) -> dict[str, Any]:
        """Other quantities that readers expect beside the parameters."""
        return {}

    def truth(self, name: str, given: Mapping[str, float]) -> dict[str, float]:
        """The parameters of a scipy distribution, if it belongs to this family."""
        whole = {"loc": 0.0, "scale": 1.0, **given}
        fixed = {key: value for key, value in whole.items() if key not in self.parameters}
        belongs = name == self.name and fixed == self.fixed
        return {key: whole[key] for key in self.parameters} if belongs else {}

    # The distribution of X

    def frozen(self, values: Any) -> Any:
        """scipy's distribution."""
        return frozen(self.name, self.named(values))

    @np.errstate(all="ignore")
    def logpdf(self, x: Any, values: Floats) -> Floats:
        member, z, log_slope = self._standardise(x, values)
        return member.log_density(z) + log_slope

    @np.errstate(all="ignore")
    def logcdf_logsf(self, x: Any, values: Floats) -> Pair:
        member, z, _ = self._standardise(x, values)
        return member.log_tails(z)

    @np.errstate(all="ignore")
    def ppf(self, p: Any, values: Floats) -> Floats:
        return self._restore(lambda member: member.quantile(np.asarray(p, dtype=float)), values)

    @np.errstate(all="ignore")
    def sample(self, random: np.random.Generator, values: Floats, n: int) -> Floats:
        """A row of n draws for each column of `values`."""
        return self._restore(lambda member: member.draw(random, (values.shape[1], n)), values)

    def _split(self, values: Floats) -> tuple["Family", Floats, Floats]:
        """The family of Z, and columns of loc and scale."""
        loc, scale = self.from_parameters(*np.asarray(values, dtype=float)[..., None])
        return self, loc, scale

    def _standardise(self, x: Any, values: Floats) -> tuple["Family", Floats, Floats]:
        """The family of Z, then z and log dz/dx."""
        member, loc, scale = self._split(values)
        return member, (x - loc) / scale, -np.log(scale)

    def _restore(self, find_z: Callable[["Family"], Floats], values: Floats) -> Floats:
        member, loc, scale = self._split(values)
        return loc + scale * find_z(member)

    # The distribution of Z, for which an entry may have its own formulas

    @cached_property
    def standard(self) -> Any:
        """scipy's distribution."""
        return frozen(self.name, self.shapes)

    @property
    def support(self) -> tuple[Any, Any]:
        return self.standard.support()

    def quantile(self, level: Any) -> Any:
        return self.standard.ppf(level)

    def upper_quantile(self, mass: Any) -> Any:
        """Q(1 − mass), without the rounding of 1 − mass."""
        return self.standard.isf(mass)

    def draw(self, random: np.random.Generator, size: tuple[int, int]) -> Floats:
        if type(self).quantile is Family.quantile:  # scipy's may be a root search
            return self.standard.rvs(size=size, random_state=random)
        return self.quantile(random.random(size))

    def log_density(self, z: Floats) -> Floats:
        return self.standard.logpdf(z)

    def log_tails(self, z: Floats) -> Pair:
        """log F and log(1 − F)."""
        # Each from its own side, without scipy's logcdf, which may search for the median anew.
        return np.log(self.standard.cdf(z)), np.log(self.standard.sf(z))

    def scores(self, z: Floats) -> Pair:
        """The first two derivatives of log f."""
        low, high = self.support
        step = 1e-4 * np.minimum(np.hypot(1, z), np.minimum(z - low, high - z))
        before, at, after = (self.log_density(z + k * step) for k in (-1, 0, 1))
        return (after - before) / (2 * step), (after - 2 * at + before) / step**2

    def hazards(self, z: Floats, tails: Pair | None = None) -> tuple[Floats, Floats, Floats]:
        """f/F, f/(1 − F) and f′/f, from `log_tails` if they are at hand."""
        log_density, (below, above) = self.log_density(z), tails or self.log_tails(z)
        return np.exp(log_density - below), np.exp(log_density - above), self.scores(z)[0]

    def population_value(self, name: str) -> float:
        from madmoments.distributions.standardised import StandardisedDistribution
        from madmoments.moments.population.values import value_on_data_scale

        if name not in self._population_values:
            self._population_values[name] = value_on_data_scale(
                StandardisedDistribution(self.standard), find_statistic(name)
            )
        return self._population_values[name]

    # What the estimators ask

    @cached_property
    def lower_edge(self) -> float:
        """The least value of (X − loc)/scale; −inf also where it depends on an estimated shape."""
        with np.errstate(divide="ignore"):
            edge = self.quantile(np.float64(0))
        return float(edge if self.has_linear_axis else np.exp(edge))

    @cached_property
    def has_edge(self) -> bool:
        """Whether the support of Z may end; for a smooth family, the lower end decides."""
        with np.errstate(divide="ignore"):
            return self.estimates_shape or not (
                self.is_smooth and np.isinf(self.quantile(np.float64(0)))
            )

    @property
    def is_positive(self) -> bool:
        """Whether X − loc is a known positive quantity, whose centre tells its scale."""
        return self.holds_location and self.lower_edge >= 0

    @cached_property
    def peaks_at_zero(self) -> bool:
        """Whether the density starts at 0 and only falls, so the likeliest loc is the minimum."""
        if self.estimates_shape or not self.has_linear_axis or self.lower_edge != 0:
            return False
        log_density = self.log_density(self.quantile(np.linspace(0, 0.99, 100)))
        return bool(log_density[0] < np.inf and np.all(np.diff(log_density) <= 0))

    def starting_range(self, n: int) -> tuple[Any, Any]:
        """The range of Z into which an optimiser's start squeezes the data."""
        try:
            return self.quantile(1e-3 / n), self.quantile(1 - 1e-3 / n)
        except (ValueError, RuntimeError):  # scipy's root search fails this far out
            return self.quantile(0.01), self.quantile(0.99)

    def why_not(self, method: str, moments: MomentSystem | None) -> str:
        """The reason that a method never applies to this family, if there is one."""
        if (
            moments
            and moments.required_moment
            and not np.isfinite(self.population_value(moments.names[1]))
        ):
            return (
                "the family has no mean"
                if moments.required_moment >= 1
                else "it needs a larger trim"
            )
        if method == "mle" and not self.is_smooth and self._has_pole:
            return "its density has a pole, so the likelihood has no maximum"
        return ""

    @cached_property
    @np.errstate(all="ignore")
    def _has_pole(self) -> bool:
        """Whether log f keeps rising, as the log of the distance, to an edge or to 0."""
        places = np.array([each for each in (*self.support, 0) if np.isfinite(each)])
        places = places[(places != 0) | (not self.holds_location)]  # no value can be moved to 0
        offsets = np.array([[1e-6, -1e-6], [1e-9, -1e-9], [1e-12, -1e-12]])
        far, near = np.diff(self.log_density(places + offsets[..., None]), axis=0)
        return bool(np.any((near > 1e-3) & (near > 0.9 * far) & (near < 1.1 * far)))

    def exact_mle(self, batch: SortedBatch) -> tuple[Floats, ...] | None:
        """loc, scale and any w, where the default parameters' estimates have a closed form."""
        return None

    def lacks_mle(self, batch: SortedBatch) -> Flags:
        """The rows whose ties leave the likelihood without a maximum."""
        return np.zeros(batch.size, dtype=bool)

    @property
    def matched_orders(self) -> tuple[int, ...]:
        return 1, 2

    def match(self, moments: MomentSystem, found: Mapping[int, Floats]) -> tuple[Floats, ...]:
        """loc, scale and any w, at which the moments take the values found for each order."""
        centre, spread = (self.population_value(name) for name in moments.names[:2])
        scale = (found[1] - self.fixed["loc"]) / centre if self.is_positive else found[2] / spread
        return found[1] - scale * centre, scale

    def above_loc(self, batch: SortedBatch) -> Floats:
        return batch.rows + np.reshape(batch.offset - self.fixed["loc"], (-1, 1))

    def linear(self, batch: SortedBatch) -> SortedBatch:
        """The data on the axis where the family has a location and a scale."""
        return batch

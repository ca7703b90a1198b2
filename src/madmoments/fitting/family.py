"""What the estimators need to know of a family. Defaults come from scipy; subclasses are faster."""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from madmoments.moments.catalogue import frozen
from madmoments.moments.sorted import Flags, Floats, Sorted
from madmoments.moments.systems import parse

Pair = tuple[Floats, Floats]


def symmetric_tails(z: Floats, beyond: Floats, within: Floats) -> Pair:
    """log F and log(1 − F) of a symmetric family, from log F(−|z|) and log F(|z|)."""
    return np.where(z < 0, beyond, within), np.where(z < 0, within, beyond)


class Family:
    """X = loc + scale·Z, with some of scipy's parameters held fixed and the others estimated.

    Methods that take `values`, a row for each of `parameters` and a column for each sample, are
    about X, and broadcast their other argument as a row for each sample. The others are about Z.
    """

    aliases: ClassVar[tuple[str, ...]] = ()
    shape_names: tuple[str, ...] = ()
    fixed_by_default: ClassVar[Mapping[str, float]] = {}
    takes_given_shapes: ClassVar[bool] = False  # or those are left to scipy's general formulas
    has_linear_axis: ClassVar[bool] = True
    is_smooth: ClassVar[bool] = False  # where it is known to be, Newton's verdict is final

    def __init__(self, name: str, fixed: Mapping[str, Any]) -> None:
        self.name, self.fixed = name, {**self.fixed_by_default, **fixed}
        self.shapes = {key: value for key, value in self.fixed.items() if key != "loc"}
        every = (*self.shape_names, "loc", "scale")
        self.parameters = tuple(key for key in every if key not in self.fixed)
        self._population_values: dict[str, float] = {}

    @property
    def is_location_scale(self) -> bool:
        """Whether the estimates amount to a location and a scale, on the axis of `linear`."""
        return self.parameters == ("loc", "scale")

    def named(self, values: Any) -> dict[str, Any]:
        """All of scipy's parameters, fixed and estimated."""
        return self.fixed | dict(zip(self.parameters, values, strict=True))

    def frozen(self, values: Any) -> Any:
        """scipy's distribution."""
        return frozen(self.name, self.named(values))

    def derived(self, values: Any) -> dict[str, Any]:
        """Other quantities that readers expect beside the parameters."""
        return {}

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

    def _split(self, values: Floats) -> tuple["Family", Any, Any]:
        """The family of Z, with a row for each sample's shape, and loc and scale likewise."""
        shapes = self.named(np.asarray(values, dtype=float)[..., None])
        loc, scale = shapes.pop("loc"), shapes.pop("scale")
        return (
            self if len(shapes) == len(self.shapes) else type(self)(self.name, shapes),
            loc,
            scale,
        )

    def _standardise(self, x: Any, values: Floats) -> tuple["Family", Floats, Floats]:
        """The family of Z, then z and log dz/dx."""
        member, loc, scale = self._split(values)
        return member, (x - loc) / scale, -np.log(scale)

    def _restore(self, find_z: Callable[["Family"], Floats], values: Floats) -> Floats:
        member, loc, scale = self._split(values)
        return loc + scale * find_z(member)

    @cached_property
    def standard(self) -> Any:
        """The scipy distribution of Z."""
        return frozen(self.name, self.shapes)

    def quantile(self, level: Any) -> Any:
        return self.standard.ppf(level)

    def draw(self, random: np.random.Generator, size: tuple[int, int]) -> Floats:
        if type(self).quantile is Family.quantile:  # scipy's may be a root search
            return self.standard.rvs(size=size, random_state=random)
        return self.quantile(random.random(size))

    def population_value(self, name: str) -> float:
        """A population statistic of Z."""
        from madmoments.moments.law import Law
        from madmoments.moments.population import value

        if name not in self._population_values:
            self._population_values[name] = value(Law(self.standard), parse(name))
        return self._population_values[name]

    def log_density(self, z: Floats) -> Floats:
        return self.standard.logpdf(z)

    def log_tails(self, z: Floats) -> Pair:
        """log F and log(1 − F)."""
        # Each from its own side, without scipy's logcdf, which may search for the median anew.
        return np.log(self.standard.cdf(z)), np.log(self.standard.sf(z))

    def scores(self, z: Floats) -> Pair:
        """The first two derivatives of log f."""
        low, high = self.standard.support()
        step = 1e-4 * np.minimum(np.hypot(1, z), np.minimum(z - low, high - z))
        before, at, after = (self.log_density(z + k * step) for k in (-1, 0, 1))
        return (after - before) / (2 * step), (after - 2 * at + before) / step**2

    def hazards(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """f/F, f/(1 − F) and f′/f."""
        log_density, (below, above) = self.log_density(z), self.log_tails(z)
        return np.exp(log_density - below), np.exp(log_density - above), self.scores(z)[0]

    def starting_range(self, n: int) -> tuple[float, float]:
        """The range of Z into which an optimiser's start squeezes the data."""
        return self.quantile(1e-3 / n), self.quantile(1 - 1e-3 / n)

    @cached_property
    def peaks_at_zero(self) -> bool:
        """Whether the density starts at 0 and only falls, so the likeliest loc is the minimum."""
        if self.is_smooth or self.standard.support()[0] != 0:
            return False
        levels = np.linspace(0, 0.99, 100)
        return bool(np.all(np.diff(self.standard.logpdf(self.quantile(levels))) <= 0))

    def exact_mle(self, batch: Sorted) -> Pair | None:
        """Location and scale, where maximum likelihood has a closed form."""
        return None

    def lacks_mle(self, batch: Sorted) -> Flags:
        """The rows whose ties leave the likelihood without a maximum."""
        return np.zeros(batch.size, dtype=bool)

    def why_not(self, method: str) -> str:
        """The reason that a method never applies to this family, if there is one."""
        if method in ("mad", "lmoments") and not np.isfinite(self.population_value("delta2")):
            return "the family has no mean"
        if method == "mle" and not self.is_smooth:
            with np.errstate(all="ignore"):
                edges = [edge for edge in (*self.standard.support(), 0) if np.isfinite(edge)]
                if np.isposinf(self.standard.logpdf(edges)).any():
                    return "its density has a pole, so the likelihood has no maximum"
        return ""

    def excludes(self, batch: Sorted) -> Flags:
        """The rows with a value that no member of the family can produce."""
        return batch.rows[:, 0] + batch.offset <= self.fixed.get("loc", np.nan)

    def match(self, names: tuple[str, str], centre: Floats, spread: Floats) -> Pair:
        """The location and scale at which the two named statistics take these values."""
        scale = spread / self.population_value(names[1])
        return centre - scale * self.population_value(names[0]), scale

    def linear(self, batch: Sorted) -> Sorted:
        """The data on the axis where the family has a location and a scale."""
        return batch

    def to_parameters(self, loc: Floats, scale: Floats) -> Pair:
        return loc, scale

    def from_parameters(self, first: Any, second: Any) -> Pair:
        return first, second

    def truth(self, name: str, given: Mapping[str, float]) -> dict[str, float]:
        """The parameters of a scipy distribution, if it belongs to this family."""
        whole = {"loc": 0.0, "scale": 1.0, **given}
        fixed = {key: value for key, value in whole.items() if key not in self.parameters}
        belongs = name == self.name and fixed == self.fixed
        return {key: whole[key] for key in self.parameters} if belongs else {}


class LogFamily(Family):
    """X = loc + scale·exp(Z/shape) with loc fixed: log(X − loc) has a location and a scale."""

    fixed_by_default = {"loc": 0.0}
    has_linear_axis = False
    largest_spread: ClassVar[float] = 100.0  # of 1/shape, for X to have a mean

    def power_moment(self, name: str, spread: Floats) -> Floats:
        """The `mean`, `l2` or `delta2` of exp(spread·Z)."""
        raise NotImplementedError

    def why_not(self, method: str) -> str:
        return ""

    def linear(self, batch: Sorted) -> Sorted:
        return Sorted(np.log(batch.rows + np.reshape(batch.offset - self.fixed["loc"], (-1, 1))))

    @property
    def is_location_scale(self) -> bool:
        return True

    def _standardise(self, x: Any, values: Floats) -> tuple[Family, Floats, Floats]:
        shape, scale = np.asarray(values, dtype=float)[..., None]
        spread = self.from_parameters(shape, scale)[1]
        ratio = np.maximum((x - self.fixed["loc"]) / scale, 0)
        log_ratio = np.log(ratio)
        return self, log_ratio / spread, np.where(ratio > 0, -log_ratio - np.log(spread * scale), 0)

    def _restore(self, find_z: Callable[[Family], Floats], values: Floats) -> Floats:
        shape, scale = np.asarray(values, dtype=float)[..., None]
        spread = self.from_parameters(shape, scale)[1]
        return self.fixed["loc"] + scale * np.exp(spread * find_z(self))

    def to_parameters(self, loc: Floats, scale: Floats) -> Pair:
        return 1 / scale, np.exp(loc)

    def from_parameters(self, first: Any, second: Any) -> Pair:
        return np.log(second), 1 / first

    def match(self, names: tuple[str, str], centre: Floats, spread: Floats) -> Pair:
        """Spread over centre depends on the shape alone, and the centre then gives the scale."""
        centre = centre - self.fixed["loc"]
        middle, ratio = self.quantile(0.5), spread / centre

        def standard(name: str, spread: Floats) -> Floats:
            return np.exp(spread * middle) if name == "median" else self.power_moment(name, spread)

        def is_too_wide(spread: Floats) -> Flags:
            if names[1] != "phi2":
                return standard(names[1], spread) / standard(names[0], spread) > ratio
            ends = middle + np.log1p([-ratio, ratio]) / spread
            below, above = np.exp(self.log_tails(ends)[0])
            return above - below < 0.5

        largest = 1e3 if names[1] == "phi2" else self.largest_spread
        spread = _bisect(is_too_wide, len(ratio), largest)
        return np.log(centre / standard(names[0], spread)), np.where(ratio == 0, 0, spread)


def _bisect(is_too_wide: Callable[[Floats], Flags], size: int, largest: float) -> Floats:
    low, high = np.full(size, 1e-18), np.full(size, largest)
    for _ in range(58):
        middle = np.sqrt(low * high)
        too_wide = is_too_wide(middle)
        low, high = np.where(too_wide, low, middle), np.where(too_wide, middle, high)
    return np.where((low > 1e-18) & (high < largest), low, np.nan)

"""What the estimators need to know of a family. Defaults come from scipy; subclasses are faster."""

from collections.abc import Callable, Mapping
from functools import cache, cached_property
from typing import Any, ClassVar

import numpy as np

from madmoments.moments.catalogue import frozen
from madmoments.moments.sorted import Flags, Floats, Sorted
from madmoments.moments.statistics import NAMES

Pair = tuple[Floats, Floats]


def symmetric_tails(z: Floats, beyond: Floats, within: Floats) -> Pair:
    """log F and log(1 − F) of a symmetric family, from log F(−|z|) and log F(|z|)."""
    return np.where(z < 0, beyond, within), np.where(z < 0, within, beyond)


class Family:
    """X = loc + scale·Z, for a standard Z whose shape parameters, if any, are given."""

    parameters: tuple[str, ...] = ("loc", "scale")  # those estimated, in scipy's order
    has_linear_axis: ClassVar[bool] = True
    takes_given_shapes: ClassVar[bool] = False  # whether a subclass is for given shape parameters
    is_smooth: ClassVar[bool] = False  # where it is known to be, Newton's verdict is final

    def __init__(self, name: str, shapes: Mapping[str, float]) -> None:
        self.name, self.shapes = name, dict(shapes)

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

    @cache  # noqa: B019 (families live as long as the process)
    def population_value(self, name: str) -> float:
        """A population statistic of Z."""
        from madmoments.moments.law import Law
        from madmoments.moments.population import value

        return value(Law(self.standard), NAMES[name])

    def log_density(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """log f, and its first two derivatives."""
        low, high = self.standard.support()
        step = 1e-4 * np.minimum(np.hypot(1, z), np.minimum(z - low, high - z))
        before, at, after = (self.standard.logpdf(z + k * step) for k in (-1, 0, 1))
        return at, (after - before) / (2 * step), (after - 2 * at + before) / step**2

    def log_tails(self, z: Floats) -> Pair:
        """log F and log(1 − F)."""
        # Each from its own side, without scipy's logcdf, which may search for the median anew.
        return np.log(self.standard.cdf(z)), np.log(self.standard.sf(z))

    def scores(self, z: Floats) -> Pair:
        """The two derivatives of log f, for a family that can give them faster alone."""
        return self.log_density(z)[1:]

    def hazards(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """f/F, f/(1 − F) and f′/f."""
        (log_density, score, _), (below, above) = self.log_density(z), self.log_tails(z)
        return np.exp(log_density - below), np.exp(log_density - above), score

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
        return (batch.rows[:, 0] + batch.offset <= 0) & ("loc" not in self.parameters)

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
        expected = self.shapes if "loc" in self.parameters else {"loc": 0}
        belongs = name == self.name and fixed == expected
        return {key: whole[key] for key in self.parameters} if belongs else {}


class LogFamily(Family):
    """X = scale·exp(Z/shape), so that log X has a location and a scale."""

    has_linear_axis = False
    largest_spread: ClassVar[float] = 100.0  # of 1/shape, for X to have a mean

    def power_moment(self, name: str, spread: Floats) -> Floats:
        """The `mean`, `l2` or `delta2` of exp(spread·Z)."""
        raise NotImplementedError

    def why_not(self, method: str) -> str:
        return ""

    def linear(self, batch: Sorted) -> Sorted:
        return Sorted(np.log(batch.rows + np.reshape(batch.offset, (-1, 1))))

    def to_parameters(self, loc: Floats, scale: Floats) -> Pair:
        return 1 / scale, np.exp(loc)

    def from_parameters(self, first: Any, second: Any) -> Pair:
        return np.log(second), 1 / first

    def match(self, names: tuple[str, str], centre: Floats, spread: Floats) -> Pair:
        """Spread over centre depends on the shape alone, and the centre then gives the scale."""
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

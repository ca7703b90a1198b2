"""Families whose shape and scale are, for the logarithm of the data, a scale and a location."""

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.fitting.estimators.matching import MomentSystem
from madmoments.fitting.families.base.fixed_shape import FixedShapeFamily
from madmoments.fitting.families.base.standard_form import (
    Pair,
    StandardForm,
)
from madmoments.moments.sorted_batch import SortedBatch


class LogFamily(FixedShapeFamily):
    """X = loc + scale·exp(spread·Z), with loc fixed and the spread a function of the shape."""

    fixed_by_default = {"loc": 0.0}
    _holds_location = False
    largest_spread: ClassVar[float] = 100.0  # for X to have a mean

    def spread_of(self, shape: Any) -> Any:
        """The function is its own inverse."""
        return 1 / shape

    @abstractmethod
    def power_moments(self, spread: Floats) -> dict[str, Floats]:
        """The `mean`, `l2` and `delta2` of exp(spread·Z)."""

    @property
    def lower_edge(self) -> float:
        return float(np.exp(self._least_z))

    def has_pivotal_errors(self, moments: MomentSystem | None) -> bool:
        return moments is None

    def standard_errors_from_pivots(self, values: Floats, loc_sd: Floats, scale_sd: Floats) -> Pair:
        _, spread = self.from_parameters(*values)
        return values[0] * scale_sd, values[1] * spread * loc_sd

    def _rounding_magnitude(self, loc: Floats, scale: Floats) -> Floats:
        return np.abs(loc) + scale + 1

    def to_parameters(self, loc: Any, scale: Any, *w: Any) -> tuple[Floats, ...]:
        return self.spread_of(scale), np.exp(loc)

    def from_parameters(self, *values: Any) -> tuple[Floats, ...]:
        return np.log(values[1]), self.spread_of(values[0])

    def to_location_scale_axis(self, batch: SortedBatch) -> SortedBatch:
        return SortedBatch(np.log(self.excess_over_loc(batch)))

    def _standardise(self, x: Any, values: Floats) -> tuple[StandardForm, Floats, Floats]:
        shape, scale = np.asarray(values, dtype=float)[..., None]
        ratio, spread = np.maximum((x - self.fixed["loc"]) / scale, 0), self.spread_of(shape)
        log_ratio = np.log(ratio)
        return self, log_ratio / spread, np.where(ratio > 0, -log_ratio - np.log(spread * scale), 0)

    def _unstandardise(self, find_z: Callable[[StandardForm], Floats], values: Floats) -> Floats:
        shape, scale = np.asarray(values, dtype=float)[..., None]
        return self.fixed["loc"] + scale * np.exp(self.spread_of(shape) * find_z(self))

    def why_not(self, method: str, moments: MomentSystem | None) -> str:
        return ""

    def match_moments(
        self, moments: MomentSystem, found: Mapping[int, Floats]
    ) -> tuple[Floats, ...]:
        """Spread over centre depends on the shape alone, and the centre then gives the scale."""
        centre = found[1] - self.fixed["loc"]
        ratio, middle = found[2] / centre, self.quantile(0.5)

        def is_too_wide(spread: Floats) -> Flags:
            if moments.required_moment:
                first, second = self._first_two(moments, spread)
                return ~(second / first <= ratio)
            # Less than half the mass lies within M ± Φ₂.
            ends = middle + np.log1p([-ratio, ratio]) / spread
            below, above = np.exp(self.log_tails(ends)[0])
            return above - below < 0.5

        largest = self.largest_spread if moments.required_moment >= 1 else 1e3
        spread = _bisect(is_too_wide, len(ratio), largest)
        standard_centre = np.exp(spread * middle)
        if (
            moments.required_moment
        ):  # the bisection may have stopped where the moments cease to exist
            standard_centre, second = self._first_two(moments, spread)
            spread = np.where(np.isclose(second / standard_centre, ratio, 1e-6), spread, np.nan)
        return np.log(centre / standard_centre), np.where(ratio == 0, 0, spread)

    def _first_two(self, moments: MomentSystem, spread: Floats) -> list[Floats]:
        """The moments of orders 1 and 2 of exp(spread·Z)."""
        middle = self.quantile(0.5)
        median = np.exp(spread * middle)
        if moments.required_moment >= 1:
            known = self.power_moments(spread) | {"median": median}
            return [known[name] for name in moments.names[:2]]

        def deviation(mass: Floats, side: int) -> Floats:
            z = self.quantile(mass) if side < 0 else self.upper_quantile(mass)
            return np.expm1(spread[:, None] * (z - middle))

        first, second = (moments.population(name, deviation) for name in moments.names[:2])
        return [median * (1 + first), median * second]


def _bisect(is_too_wide: Callable[[Floats], Flags], size: int, largest: float) -> Floats:
    low, high = np.full(size, 1e-18), np.full(size, largest)
    for _ in range(58):
        middle = np.sqrt(low * high)
        too_wide = is_too_wide(middle)
        low, high = np.where(too_wide, low, middle), np.where(too_wide, middle, high)
    return np.where((low > 1e-18) & (high < largest), low, np.nan)

"""Families whose one shape is estimated."""

from collections.abc import Mapping
from copy import copy
from functools import lru_cache
from typing import Any, ClassVar, Self

import numpy as np

from madmoments.arrays import Flags, Floats
from madmoments.fitting.estimators.matching import MomentSystem, RatioTable
from madmoments.fitting.estimators.objectives import Expansion, Objective, row_sums
from madmoments.fitting.families.base.family import Family


class ShapeFamily(Family):
    """X = loc + scale·Z_w, where w is a coordinate along which the shape changes about evenly.

    The functions of Z belong to the members, `family.at(w)`, which read `self.w`.
    """

    estimates_shape = True
    lower_edge = -np.inf
    w_range: tuple[float, float]
    w_starts: tuple[float, ...]  # where else to look for an optimum
    is_symmetric: bool = False
    includes_least_w: ClassVar[bool] = False  # as a member, and not as a limit of the search
    small_sample: ClassVar[float] = (
        0  # up to this size a second maximum of the likelihood is likely
    )
    limits: ClassVar[Mapping[int, str]] = {}  # what lies past the least (−1) or greatest (+1) w
    w: Any

    def shape_at(self, w: Any) -> Any:
        return w

    def w_of(self, shape: Any) -> Any:
        return shape

    def at(self, w: Floats) -> Self:
        """The members with these shapes, one for each row."""
        member = copy(self)
        member.w = np.asarray(w, dtype=float)[..., None]
        return member

    def parameterisations(self, w: Floats) -> list[tuple["ShapeFamily", Flags]]:
        """The family in each set of coordinates that an optimiser uses, and for which starts."""
        return [(self, np.ones(len(w), dtype=bool))]

    @property
    def likelihood_range(self) -> tuple[float, float]:
        """The part of `w_range` in which the likelihood is bounded at the edge of the support."""
        return self.w_range

    def why_not(self, method: str, moments: MomentSystem | None) -> str:
        return "it matches only a location and a scale" if method == "quantile" else ""

    def to_parameters(self, loc: Any, scale: Any, *w: Any) -> tuple[Floats, ...]:
        return self.shape_at(*w), *super().to_parameters(loc, scale)

    def from_parameters(self, *values: Any) -> tuple[Floats, ...]:
        return *super().from_parameters(*values[1:]), self.w_of(values[0])

    def _split(self, values: Floats) -> tuple[Family, Any, Any]:
        loc, scale, w = self.from_parameters(*np.asarray(values, dtype=float))
        return self.at(w), loc[..., None], scale[..., None]

    def match(self, moments: MomentSystem, found: Mapping[int, Floats]) -> tuple[Floats, ...]:
        """The shape with the sample's ratio, and then the location and scale."""
        table = self.ratio_table(moments)
        assert table is not None
        w, centre, spread = table.solve(self._ratio(found, self.fixed.get("loc", 0)))
        scale = found[2] / spread
        return found[1] - scale * centre, np.where(found[2] == 0, 0, scale), w

    @property
    def matched_orders(self) -> tuple[int, ...]:
        return (1, 2) if self.is_positive else (1, 2, 4 if self.is_symmetric else 3)

    def _ratio(self, moments: Mapping[int, Floats], loc: float = 0) -> Floats:
        if self.is_positive:
            return np.log(moments[2] / (moments[1] - loc))
        return moments[self.matched_orders[-1]] / moments[2]

    def ratio_table(self, moments: MomentSystem) -> RatioTable | None:
        return _ratio_table(self, moments)

    def why_out_of_range(self, method: str, moments: MomentSystem | None, side: int) -> str:
        """Why there is no fit when w runs to its least (−1) or its greatest (+1) value."""
        shape, last = self.shape_names[0], self.w_range[side > 0]
        if moments and (table := self.ratio_table(moments)):
            last = table.w.max() if side > 0 else table.w.min()
        end = f"{shape} = {self.shape_at(last):.3g}, where the search ends"
        limit = self.limits.get(side, f"{end}; try another method or family")
        if moments:
            return f"the sample's moment ratio is out of range: it lies past {limit}"
        if method == "mle" and (bound := self.likelihood_range[side > 0]) != last:
            return (
                f"the likelihood has no maximum: it rises until {shape} = "
                f"{self.shape_at(bound):.0f}, and past that is unbounded; try lmoments"
            )
        return f"the fit has no optimum: it improves all the way to {limit}"

    def expand(self, objective: Objective, z: Floats, w: Floats) -> Expansion:
        """By central differences in w, closer together where the support's edge makes it stiff."""
        found, stiffness = self._differences(objective, z, w, 1e-4)
        for step in (1e-5, 1e-6, 1e-7):
            redo = ~(stiffness < 1e-6) & np.isfinite(found.total)
            if not redo.any():
                break
            finer, stiffness[redo] = self._differences(objective, z[redo], w[redo], step)
            for whole, part in zip(found, finer, strict=True):
                whole[redo] = part
        return found

    def _differences(
        self, objective: Objective, z: Floats, w: Floats, step: float
    ) -> tuple[Expansion, Floats]:
        """The expansion, and the squared change that the step makes to an end point's slope."""
        total, slope, bend = objective.whole(self.at(w), z)
        # At the least w the differences are taken forwards.
        forwards = w - step < self.w_range[0]
        other = np.where(forwards, 2 * step, -step)
        (after, slope_after, _), (before, slope_before, _) = (
            objective.whole(self.at(w + each), z) for each in (step, other)
        )
        rise, other_rise = (after - total) / step, (before - total) / other
        curvature = 2 * (rise - other_rise) / (step - other)
        change = slope_after - slope_before
        cross = change / (step - other)[:, None]
        stiffness = np.square(change / (1 + np.abs(slope)))[:, [0, -1]].max(axis=1)
        by_w = -(rise - curvature * step / 2), row_sums(cross), row_sums(cross, z), curvature
        return Expansion(total, *objective.quadratic(z, slope, bend), *by_w), stiffness


@lru_cache(maxsize=64)
@np.errstate(all="ignore")
def _ratio_table(family: ShapeFamily, moments: MomentSystem) -> RatioTable | None:
    w = np.linspace(*family.w_range, 301)
    members = family.at(w)
    median = members.quantile(np.array([0.5]))
    known: dict[tuple[bytes, int], Floats] = {}

    def deviation(mass: Floats, side: int) -> Floats:
        if (key := (mass.tobytes(), side)) not in known:
            known[key] = (members.quantile if side < 0 else members.upper_quantile)(mass) - median
        return known[key]

    found = {r: moments.population(moments.names[r - 1], deviation) for r in family.matched_orders}
    found[1] = found[1] + median[:, 0]
    return RatioTable.of(w, found[1], found[2], family._ratio(found))

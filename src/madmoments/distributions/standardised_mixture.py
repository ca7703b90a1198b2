"""A mixture in standardised form. Its expectations are weighted sums over its components.

Each component is integrated on its own scale, so no narrow or distant component can be missed.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, cached_property

import numpy as np

from madmoments.arrays import Floats
from madmoments.distributions.mixture import Mixture
from madmoments.distributions.standardised import (
    CANCELLATION,
    TAIL_INDEX_ACCURACY,
    Integrand,
    StandardisedDistribution,
    Tail,
    Values,
)

# The mixture's F may change abruptly between these quantiles of a component, so integrals over the
# other components are cut there.
_LANDMARK_LEVELS = np.array([0, 1e-9, 1e-3, 0.5, 1 - 1e-3, 1 - 1e-9, 1])


class StandardisedMixture(StandardisedDistribution):
    """The distribution of Z = (X − median) / unit for a mixture X."""

    def __init__(self, dist: Mixture) -> None:
        self.mixture = dist
        self._parts = [StandardisedDistribution(component) for component in dist.components]
        super().__init__(dist)
        # Each quantile costs a search, and many statistics ask for the same few.
        self._scalar_quantile = cache(super().quantile)

    @staticmethod
    def _split(dist: Mixture) -> tuple[Mixture, float, float]:
        return dist, 0.0, 1.0

    def quantile(self, level: Values) -> Values:
        if isinstance(level, float):
            return self._scalar_quantile(level)
        return super().quantile(level)

    def half_width_of_mass(self, mass: float) -> float:
        return self.mixture.half_width_of_mass(self.median, mass) / self.unit

    @cached_property
    def tails(self) -> dict[int, Tail]:
        """On each side, the heaviest component decides."""
        tails = {}
        for side in (-1, 1):
            indices = [part.index_of_tail(side) for part in self._parts if side in part.tails]
            if indices:
                tails[side] = Tail(min(indices), known_to=np.inf)
        return tails

    def mass_beyond(self, z: Floats, level: Floats) -> Floats:
        mass = np.zeros_like(z)
        for weight, part in zip(self.mixture.weights, self._parts, strict=True):
            own_z = self._to_part(z, part)
            smaller = part.mass_beyond(own_z, part.fast_cdf(own_z))
            mass += weight * np.where((own_z < 0) == (z < 0), smaller, 1 - smaller)
        return mass

    def expect(
        self, function: Integrand, degree: float, jumps: Iterable[float] = (), trim: int = 0
    ) -> float:
        with np.errstate(all="ignore"):
            # Trimming multiplies the function by a power of the mixture's tail probability.
            degrees = {-1: degree, 1: degree}
            infinities = []
            for side, (index, _) in self.tails.items():
                if index * (trim + 1) - degree <= TAIL_INDEX_ACCURACY * (trim + 1):
                    infinities.append(self._integrate_tail(function, degree, trim, side))
                elif trim:
                    degrees[side] -= trim * min(index, degree)
            if infinities:
                return sum(infinities)

            cuts = [self.quantile(float(level)) for level in {0.5, *jumps}]
            terms = []
            for weight, part in zip(self.mixture.weights, self._parts, strict=True):
                terms.extend(weight * self._pieces_of_part(part, function, degrees, cuts, trim))
        total = float(sum(terms))
        return 0.0 if abs(total) < CANCELLATION * np.abs(terms).sum() else total

    def _pieces_of_part(
        self,
        part: StandardisedDistribution,
        function: Integrand,
        degrees: dict[int, float],
        cuts: list[float],
        trim: int,
    ) -> Floats:
        """Return terms whose sum is the expectation under one component."""

        def integrand(own_z: Floats, own_level: Floats) -> Floats:
            z = self._from_part(own_z, part)
            level = np.zeros_like(z)
            for weight, other in zip(self.mixture.weights, self._parts, strict=True):
                # The component's own level is exact, whereas z may have lost digits to a shift.
                is_own = other is part
                level += weight * (own_level if is_own else other.fast_cdf(self._to_part(z, other)))
            level = np.minimum(level, 1)
            if trim:
                return function(z, level) * self.trimming_factor(z, level) ** trim
            return function(z, level)

        points = list(cuts)
        for other in self._parts:
            if other is not part:
                points.extend(self._from_part(other.quantile(_LANDMARK_LEVELS), other))
        own_points = self._to_part(np.array(points), part)
        own_points = own_points[np.isfinite(own_points)]
        tails = [
            part._integrate_tail(integrand, degrees[side], 0, side, cuts=own_points)
            for side in part.tails
        ]
        body = part._integrate_body(integrand, part._body_levels(part.fast_cdf(own_points)))
        return np.append(tails, body)

    def _to_part(self, z: Floats, part: StandardisedDistribution) -> Floats:
        """Convert values of Z to the standardised scale of a component."""
        return (self.median - part.median + self.unit * z) / part.unit

    def _from_part(self, own_z: Floats, part: StandardisedDistribution) -> Floats:
        """Invert `_to_part`."""
        return (part.median - self.median + part.unit * own_z) / self.unit

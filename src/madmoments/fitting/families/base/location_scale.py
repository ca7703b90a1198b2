"""The kind of family in which the data are X = loc + scale·Z, and any shapes of Z are given."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from madmoments.arrays import Floats
from madmoments.distributions.protocols import FrozenDistribution
from madmoments.distributions.table import frozen
from madmoments.fitting.estimators.matching import MomentSystem
from madmoments.fitting.families.base.fixed_shape import FixedShapeFamily
from madmoments.fitting.families.base.standard_form import Pair, ScipyForm
from madmoments.moments.statistics.table import find_statistic


class LocationScaleFamily(ScipyForm, FixedShapeFamily):
    """A location and a scale for any continuous scipy distribution.

    The class works as it is, with scipy's formulas. A subclass replaces those for which it has
    faster ones.
    """

    shape_names = ()

    def __init__(self, name: str, fixed: Mapping[str, float]) -> None:
        super().__init__(name, fixed)
        self._population_values: dict[str, float] = {}

    @cached_property
    def scipy_standard(self) -> FrozenDistribution:
        return frozen(self.name, self.shapes)

    @property
    def lower_edge(self) -> float:
        return self._least_z

    @cached_property
    def peaks_at_zero(self) -> bool:  # type: ignore[override]
        """Whether the density starts finite at 0 and never rises, judged at 100 quantiles."""
        if self.lower_edge != 0:
            return False
        log_density = self.log_density(self.quantile(np.linspace(0, 0.99, 100)))
        return bool(log_density[0] < np.inf and np.all(np.diff(log_density) <= 0))

    def population_value(self, name: str) -> float:
        """Return the value for Z of the statistic with this name, integrating only once."""
        from madmoments.distributions.standardised import StandardisedDistribution
        from madmoments.moments.population.values import value_on_data_scale

        if name not in self._population_values:
            distribution = StandardisedDistribution(self.scipy_standard)
            self._population_values[name] = value_on_data_scale(distribution, find_statistic(name))
        return self._population_values[name]

    def why_not(self, method: str, moments: MomentSystem | None) -> str:
        if moments and moments.required_moment:  # then heavy tails can make these moments infinite
            spread = self.population_value(moments.names[1])
            if not np.isfinite(spread):
                return "the family has no mean" if moments.needs_mean else "it needs a larger trim"
        if method == "mle" and not self.is_smooth and self._has_pole:
            return "its density has a pole, so the likelihood has no maximum"
        return ""

    @cached_property
    @np.errstate(all="ignore")
    def _has_pole(self) -> bool:
        """Whether the density is unbounded at an edge of the support or at 0.

        At a distance d from a pole, f is about a negative power of d. So log f rises by the same
        amount each time that d is divided by 1000, while near a finite peak the rises die away.
        """
        places = np.array([place for place in (*self.support, 0) if np.isfinite(place)])
        if self._holds_location:  # no choice of scale can move a value onto a pole at 0
            places = places[places != 0]
        offsets = np.array([[1e-6, -1e-6], [1e-9, -1e-9], [1e-12, -1e-12]])
        first_rise, second_rise = np.diff(self.log_density(places + offsets[..., None]), axis=0)
        is_steady = (second_rise > 0.9 * first_rise) & (second_rise < 1.1 * first_rise)
        return bool(np.any((second_rise > 1e-3) & is_steady))

    def match_moments(self, moments: MomentSystem, observed: Mapping[int, Floats]) -> Pair:
        """Solve centre(X) = loc + scale·centre(Z) and spread(X) = scale·spread(Z).

        The centre and the spread are the moments of orders 1 and 2. If `loc` is known and Z is
        positive, the first equation alone gives the scale.
        """
        centre = self.population_value(moments.names[0])
        spread = self.population_value(moments.names[1])
        if self._is_positive:
            scale = (observed[1] - self.fixed["loc"]) / centre
        else:
            scale = observed[2] / spread
        return observed[1] - scale * centre, scale

    def has_pivotal_errors(self, moments: MomentSystem | None) -> bool:
        """Say yes, since every method's estimates shift and stretch with the data."""
        return True

    def standard_errors_from_pivots(
        self, values: Floats, loc_sd: Floats, scale_sd: Floats
    ) -> tuple[Floats, ...]:
        _, scale = self.from_parameters(*values)
        return self.to_parameters(scale * loc_sd, scale * scale_sd)

"""Makes a scipy family from an entry's `Formulas`, so that other code need not tell them apart.

The methods are the hooks that scipy documents for subclasses of `rv_continuous`. scipy adds the
location and scale, checks the arguments, and freezes the distribution.
"""

from functools import cache, reduce

import numpy as np
from scipy import stats

from madmoments.arrays import Flags, FloatOrFloats, Floats
from madmoments.distributions.entry import Formulas
from madmoments.distributions.standardised import StandardisedDistribution
from madmoments.distributions.table import find_entry, shape_names


class _Family(stats.rv_continuous):  # type: ignore[misc]
    """The family of the entry that has the same `name`."""

    @property
    def _formulas(self) -> Formulas:
        formulas = find_entry(self.name).formulas
        assert formulas is not None, "only an entry with formulas is adapted"
        return formulas

    def _argcheck(self, *shapes: Floats) -> Flags:
        return reduce(np.logical_and, map(np.isfinite, shapes), self._formulas.is_valid(shapes))

    @np.errstate(all="ignore")
    def _get_support(self, *shapes: Floats) -> tuple[FloatOrFloats, FloatOrFloats]:
        return self._formulas.support(tuple(np.asarray(shape, dtype=float) for shape in shapes))

    @np.errstate(all="ignore")
    def _logpdf(self, x: Floats, *shapes: Floats) -> Floats:
        return self._formulas.log_density(x, shapes)

    def _pdf(self, x: Floats, *shapes: Floats) -> Floats:
        return np.exp(self._logpdf(x, *shapes))

    @np.errstate(all="ignore")
    def _cdf(self, x: Floats, *shapes: Floats) -> Floats:
        return self._formulas.tail_mass(x, -1, shapes)

    @np.errstate(all="ignore")
    def _sf(self, x: Floats, *shapes: Floats) -> Floats:
        return self._formulas.tail_mass(x, 1, shapes)

    @np.errstate(all="ignore")
    def _ppf(self, level: Floats, *shapes: Floats) -> Floats:
        return self._formulas.tail_quantile(level, -1, shapes)

    @np.errstate(all="ignore")
    def _isf(self, mass: Floats, *shapes: Floats) -> Floats:
        return self._formulas.tail_quantile(mass, 1, shapes)

    @np.errstate(all="ignore")
    def _rvs(
        self, *shapes: Floats, size: tuple[int, ...], random_state: np.random.Generator
    ) -> Floats:
        return self._formulas.draw(random_state, size, shapes)

    def _munp(self, order: int, *shapes: Floats) -> Floats:
        """Return E[X^order]. scipy's default can give a finite number where there is none."""

        def moment(*member: float) -> float:
            standard = StandardisedDistribution(self(*member))
            return standard.expect(
                lambda z, _: (standard.median + standard.unit * z) ** order, degree=order
            )

        if not shapes:
            return np.array(moment())
        return np.asarray(np.vectorize(moment, otypes=[float])(*shapes))


@cache
def adapted_family(name: str) -> stats.rv_continuous:
    """Return a scipy family for the entry with this canonical name."""
    return _Family(name=name, shapes=", ".join(shape_names(name)) or None)

"""The one table of distributions: their names, their aliases and the names of their parameters.

The library, the commands and studies all read a distribution's name and parameters through this
module, so a spelling that works in one place works in all. Each turns what the user wrote into
scipy's own names at once, with `canonical_name` and `canonical_parameters`, and works with those
from then on. An alias therefore changes neither a fit nor a study's samples.

Every continuous distribution of scipy is in the table under scipy's name. `_ENTRIES` lists only
those about which there is more to say. scipy.stats takes a second to import, so the functions here
import it only when they cannot answer without it.
"""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

import numpy as np

from madmoments.arrays import FloatOrFloats
from madmoments.distributions.protocols import FrozenDistribution
from madmoments.errors import InputError, suggest

if TYPE_CHECKING:
    from scipy.stats import rv_continuous

Value = TypeVar("Value")


class Spelling(NamedTuple):
    """What a parameter's name means: scipy's `parameter` is `sign` times the value given."""

    parameter: str
    sign: int = 1


@dataclass(frozen=True)
class Entry:
    """What the table says about one distribution."""

    name: str
    """The canonical name, which is that in scipy.stats."""
    aliases: tuple[str, ...] = ()
    """Other names that users may write."""
    parameter_aliases: Mapping[str, Spelling] = field(default_factory=dict)
    """The names that the literature gives its parameters, where they differ from scipy's."""
    shapes: tuple[str, ...] | None = None
    """The names of its shape parameters. If this is None, scipy is imported and asked."""


_ENTRIES = {
    entry.name: entry
    for entry in [
        Entry("cauchy", shapes=()),
        Entry("expon", aliases=("exponential",)),
        Entry("fisk", aliases=("loglogistic",)),
        # The usual shape ξ is positive for a heavy tail. scipy's c is −ξ here, but +ξ below.
        Entry("genextreme", aliases=("gev",), parameter_aliases={"xi": Spelling("c", sign=-1)}),
        Entry("genpareto", aliases=("gpd",), parameter_aliases={"xi": Spelling("c")}),
        Entry("gumbel_r", aliases=("gumbel",)),
        Entry("lognorm", aliases=("lognormal",)),
        Entry("norm", aliases=("normal", "gaussian"), shapes=()),
        Entry("t", aliases=("student",)),
        Entry("weibull_min", aliases=("weibull",)),
    ]
}
_ALIASES = {alias: entry.name for entry in _ENTRIES.values() for alias in entry.aliases}


def canonical_name(name: str) -> str:
    """Return the canonical name of a distribution that is named in any letter case or by an alias.

    >>> canonical_name("GEV")
    'genextreme'
    """
    canonical = _ALIASES.get(name.lower(), name.lower())
    if canonical in _ENTRIES:
        return canonical

    from scipy import stats

    found = vars(stats).get(canonical)
    if isinstance(found, stats.rv_continuous):
        return canonical
    if isinstance(found, stats.rv_discrete):
        raise InputError(f"{name} is discrete; choose a continuous distribution")
    names = [key for key, value in vars(stats).items() if isinstance(value, stats.rv_continuous)]
    raise InputError(f"unknown distribution {name!r}; {suggest(name, [*_ALIASES, *names])}")


def scipy_family(name: str) -> "rv_continuous":
    """Return scipy's family, such as ``stats.t``, for a canonical name."""
    from scipy import stats

    return getattr(stats, name)


def frozen(name: str, parameters: Mapping[str, FloatOrFloats]) -> FrozenDistribution:
    """Return scipy's distribution, such as ``stats.t(df=3)``, for canonical names."""
    return scipy_family(name)(**parameters)


def shape_names(family: "str | rv_continuous") -> list[str]:
    """Return the names of the shape parameters, in scipy's order.

    The family is given by its canonical name, or as scipy's object.
    """
    if isinstance(family, str):
        if (listed := _entry(family).shapes) is not None:
            return list(listed)
        return shape_names(scipy_family(family))
    return family.shapes.replace(",", " ").split() if family.shapes else []


def parameter_spellings(name: str) -> dict[str, Spelling]:
    """Return every name by which a parameter of the distribution can be given, with its meaning.

    These are scipy's own names, the table's aliases such as `xi`, and the names by which scipy's
    `fit` holds a parameter fixed: `floc`, `fc`, `fix_c`, and `f0` for the first shape.
    """
    name = canonical_name(name)
    shapes = shape_names(name)
    spellings = {f"f{position}": Spelling(shape) for position, shape in enumerate(shapes)}
    for prefix in ("fix_", "f", ""):
        for parameter in (*shapes, "loc", "scale"):
            spellings[prefix + parameter] = Spelling(parameter)
    return spellings | dict(_entry(name).parameter_aliases)


def canonical_parameters(name: str, given: Mapping[str, Value]) -> dict[str, Value]:
    """Return the parameters under scipy's names, and refuse any that the distribution lacks.

    >>> canonical_parameters("gev", {"xi": 0.2, "floc": 0})
    {'c': -0.2, 'loc': 0}
    """
    if given.keys() <= {"loc", "scale"}:
        return dict(given)
    name = canonical_name(name)
    spellings = parameter_spellings(name)
    parameters: dict[str, Value] = {}
    written_as: dict[str, str] = {}
    for key, value in given.items():
        if key not in spellings:
            choices = [*shape_names(name), *_entry(name).parameter_aliases, "loc", "scale"]
            raise InputError(f"{name} has no parameter {key!r}; {suggest(key, choices)}")
        parameter, sign = spellings[key]
        if parameter in parameters:
            raise InputError(
                f"{written_as[parameter]} and {key} fix a parameter twice; give each once"
            )
        written_as[parameter] = key
        # A value that is no number is left as it is, for the caller to refuse in its own words.
        # Subtracting from 0 keeps a zero from becoming −0.0, which would be another scenario.
        must_negate = sign < 0 and isinstance(value, Real)
        parameters[parameter] = cast(Value, 0 - cast(float, value)) if must_negate else value
    return parameters


def aliased_parameters(name: str, parameters: Mapping[str, float]) -> dict[str, float]:
    """Return the values of the parameters that have an alias in the table, under that alias.

    >>> aliased_parameters("genextreme", {"c": -0.2, "loc": 1})
    {'xi': 0.2}
    """
    return {
        alias: 0 + sign * parameters[parameter]
        for alias, (parameter, sign) in _entry(name).parameter_aliases.items()
        if parameter in parameters
    }


def missing_shapes(name: str, parameters: Mapping[str, float]) -> list[str]:
    """Return the shapes of the distribution that are not among the canonical `parameters`."""
    return [shape for shape in shape_names(name) if shape not in parameters]


def check_parameters(name: str, parameters: Mapping[str, float]) -> None:
    """Refuse canonical parameters that lack a shape, or that lie outside their ranges."""
    if missing := missing_shapes(name, parameters):
        raise InputError(f"{name} needs its shape parameter {' and '.join(missing)}; give a value")
    if not parameters:
        return
    # scipy has no public test of parameters, but it gives a support of NaN for impossible ones.
    with warnings.catch_warnings(action="ignore"):
        is_possible = not np.isnan(scipy_family(name).support(**parameters)).any()
    is_finite = np.isfinite([parameters.get(key, 1) for key in ("loc", "scale")]).all()
    if not (is_possible and is_finite):
        given = ", ".join(f"{key}={value:g}" for key, value in parameters.items())
        raise InputError(f"{name} cannot have {given}; scipy.stats.{name} documents the ranges")


def _entry(name: str) -> Entry:
    """Return the table's entry for a canonical name; an empty one if it has nothing to say."""
    return _ENTRIES.get(name, Entry(name))

"""The one table of distributions: their names, their aliases and the names of their parameters.

The library, the commands and studies all read a distribution's name and parameters through this
module, so a spelling that works in one place works in all. Each turns what the user wrote into
scipy's own names at once, with `canonical_name` and `canonical_parameters`, and works with those
from then on. An alias therefore changes neither a fit nor a study's samples.

Every distribution of scipy is in the table under scipy's name. `_SHORT_ENTRIES` lists only those
about which there is a line more to say. An entry with formulas is the `ENTRY` of a module of its
own in this package. scipy.stats takes a second to import, so the functions here import it only when
they cannot answer without it.
"""

import re
import warnings
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

import numpy as np

from madmoments.arrays import FloatOrFloats
from madmoments.distributions.entry import Entry, Spelling
from madmoments.distributions.protocols import FrozenDistribution
from madmoments.errors import InputError, suggest

if TYPE_CHECKING:
    from scipy.stats import rv_continuous

Value = TypeVar("Value")

_SHORT_ENTRIES = [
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


@cache
def _entries() -> dict[str, Entry]:
    """Return the short entries and the `ENTRY` of each module that has one, by canonical name."""
    entries = list(_SHORT_ENTRIES)
    for path in sorted(Path(__file__).parent.glob("*.py")):
        # The other modules are not imported, since some of them import scipy.stats.
        if re.search(r"^ENTRY\b", path.read_text(encoding="utf-8"), re.MULTILINE):
            entries.append(import_module(f"{__package__}.{path.stem}").ENTRY)
    return {entry.name: entry for entry in entries}


def canonical_name(name: str) -> str:
    """Return the canonical name of a distribution that is named in any letter case or by an alias.

    >>> canonical_name("GEV")
    'genextreme'
    """
    aliases = {alias: entry.name for entry in _entries().values() for alias in entry.aliases}
    canonical = aliases.get(name.lower(), name.lower())
    if canonical in _entries():
        return canonical

    from scipy import stats

    kinds = (stats.rv_continuous, stats.rv_discrete)
    if isinstance(vars(stats).get(canonical), kinds):
        return canonical
    in_scipy = [key for key, value in vars(stats).items() if isinstance(value, kinds)]
    names = list(dict.fromkeys([*aliases, *in_scipy, *_entries()]))
    raise InputError(f"unknown distribution {name!r}; {suggest(name, names)}")


def is_discrete(name: str) -> bool:
    """Tell whether a canonical name is that of one of scipy's discrete distributions."""
    if name in _entries():
        return False

    from scipy import stats

    return isinstance(vars(stats).get(name), stats.rv_discrete)


def scipy_family(name: str) -> "rv_continuous":
    """Return scipy's family, such as ``stats.t``, for a canonical name.

    For a distribution that scipy lacks, the family is made from the formulas of its entry.
    """
    if find_entry(name).formulas:
        from madmoments.distributions.scipy_adapter import adapted_family

        return adapted_family(name)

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
        if (listed := find_entry(family).shapes) is not None:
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
        for parameter in (*shapes, *_placing_parameters(name)):
            spellings[prefix + parameter] = Spelling(parameter)
    return spellings | dict(find_entry(name).parameter_aliases)


def canonical_parameters(name: str, given: Mapping[str, Value]) -> dict[str, Value]:
    """Return the parameters under scipy's names, and refuse any that the distribution lacks.

    >>> canonical_parameters("gev", {"xi": 0.2, "floc": 0})
    {'c': -0.2, 'loc': 0}
    """
    if given.keys() <= {"loc"} or (given.keys() <= {"loc", "scale"} and not is_discrete(name)):
        return dict(given)
    name = canonical_name(name)
    spellings = parameter_spellings(name)
    parameters: dict[str, Value] = {}
    written_as: dict[str, str] = {}
    for key, value in given.items():
        if key not in spellings:
            aliases = find_entry(name).parameter_aliases
            choices = [*shape_names(name), *aliases, *_placing_parameters(name)]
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
        for alias, (parameter, sign) in find_entry(name).parameter_aliases.items()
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
        ranges = f"scipy.stats.{name} documents the ranges"
        if formulas := find_entry(name).formulas:
            is_placed = is_finite and parameters.get("scale", 1) > 0
            ranges = formulas.ranges if is_placed else "give a finite loc and a positive scale"
        raise InputError(f"{name} cannot have {given}; {ranges}")


def _placing_parameters(name: str) -> tuple[str, ...]:
    """Return the parameters other than the shapes. scipy's discrete distributions have no scale."""
    return ("loc",) if is_discrete(name) else ("loc", "scale")


def find_entry(name: str) -> Entry:
    """Return the table's entry for a canonical name; an empty one if it has nothing to say."""
    return _entries().get(name, Entry(name))

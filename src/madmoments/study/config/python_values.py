"""Turns the Python objects that `simulate` is given into the values that a config file has.

Arrays, ranges and tuples become lists. A function becomes the section that names it. One of scipy's
own distributions becomes its name and parameters, so that ``stats.t(3)`` gives the same samples as
``{name: t, df: 3}``. Any other scipy distribution is kept as an object, in a `ScipyObject`.
"""

import os
import secrets
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from madmoments.distributions.table import shape_names
from madmoments.errors import InputError
from madmoments.study.config.fields import under_key
from madmoments.study.design import ScipyObject, digest
from madmoments.study.simulation.streams import draw_from_object

OBJECT_KEY = "scipy_object"  # the key of a distribution's section that holds a `ScipyObject`
_DISTRIBUTION_KEYS = ("distributions", "distribution", "null_distribution", "marginal", "mixture")
_DRAWS_HASHED = 32


def as_config(keys: Mapping[str, object]) -> dict[str, Any]:
    """Return an experiment's keys as dicts, lists, text, numbers and functions."""
    config: dict[str, Any] = {}
    for key, value in keys.items():
        with under_key(key):
            if key in _DISTRIBUTION_KEYS:
                config[key] = _distributions(value)
            elif key == "estimators":
                config[key] = _estimators(value)
            elif key in ("fit", "family") and _is_scipy(value):
                config[key] = _family_name(value)
            elif key == "test" and _is_scipy(value):
                config[key] = {"null_distribution": _distributions(value)}
            elif key in ("function", "sampler") and callable(value):
                config[key] = value
            elif key in ("contamination", "test", "fit") and isinstance(value, Mapping):
                config[key] = as_config(value)
            elif key == "contamination" and isinstance(value, list | tuple):
                config[key] = [as_config({key: each})[key] for each in value]
            else:
                config[key] = plain_value(value)
    return config


def plain_value(value: object) -> Any:
    """Return a value that is made only of dicts, lists, text, numbers and None."""
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers, and pandas's columns
        return plain_value(value.tolist())
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {key: plain_value(each) for key, each in value.items()}
    if isinstance(value, Iterable):
        return [plain_value(each) for each in value]
    raise InputError(
        f"expected numbers, text, lists or dicts, not {value!r:.40}; "
        "to pass another object to your function, bind it with functools.partial"
    )


def _estimators(given: object) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError("give a dict with a name for each function, as in {'top': np.max}")
    sections = {}
    for name, value in given.items():
        with under_key(name):
            if callable(value):
                sections[name] = {"function": value}
            elif isinstance(value, Mapping):
                sections[name] = as_config(value)
            else:
                sections[name] = plain_value(value)
    return sections


def _distributions(given: object) -> Any:
    """Convert one distribution, or a list of them."""
    if _is_scipy(given):
        return _scipy_section(given)
    if callable(given):
        return {"sampler": given}
    if isinstance(given, Mapping):
        if not _is_scipy(given.get("name")):
            return as_config(given)
        section = _scipy_section(given["name"])
        others = as_config({key: value for key, value in given.items() if key != "name"})
        if repeated := sorted(section.keys() & others.keys()):
            raise InputError(f"the distribution already has its {repeated[0]}; give it once")
        if OBJECT_KEY in section and others.keys() - {"label", "round", "truth"}:
            raise InputError("this object takes only label, round and truth beside it")
        return section | others
    if isinstance(given, Iterable) and not isinstance(given, str):
        sections = []
        for i, each in enumerate(given):
            with under_key(i):
                sections.append(_distributions(each))
        return sections
    return plain_value(given)


def _is_scipy(value: object) -> bool:
    """Tell whether a value is a scipy family, a frozen distribution or a random variable."""
    return "scipy.stats" in sys.modules and (hasattr(value, "rvs") or hasattr(value, "icdf"))


def _is_scipys_own(family: Any) -> bool:
    """Tell whether a family is the one that scipy.stats has under its name, and no look-alike."""
    from scipy import stats

    namesake = vars(stats).get(getattr(family, "name", ""))
    if namesake is None or type(namesake) is not type(family):
        return False
    return bool((namesake.a, namesake.b) == (family.a, family.b))


def _family_name(family: Any) -> str:
    if not _is_scipys_own(family):
        raise InputError(
            "give one of scipy's families without its parameters, such as stats.t; "
            "to fit another, write the fit as one of the estimators"
        )
    return str(family.name)


def _scipy_section(given: Any) -> dict[str, Any]:
    """Return the section of a config that describes a scipy distribution of either generation."""
    from scipy import stats

    if isinstance(given, type):
        raise InputError(f"{given.__name__} is a class; call it, as in stats.Normal(mu=0, sigma=1)")
    if hasattr(given, "icdf"):
        return _random_variable_section(given)
    if isinstance(given, stats.rv_continuous | stats.rv_discrete):
        if _is_scipys_own(given):
            return {"name": given.name}
        if shapes := shape_names(given):
            raise InputError(f"this family needs its {' and '.join(shapes)}; call it with values")
        given = given()
    family = getattr(given, "dist", None)
    if not isinstance(family, stats.rv_continuous | stats.rv_discrete):
        raise InputError("a sample is one vector of numbers; give a distribution of one variable")

    names = [*shape_names(family), "loc", "scale"]
    parameters = plain_value(dict(zip(names, given.args, strict=False)) | given.kwds)
    if _is_scipys_own(family) and family.name == "poisson_binom":  # its one parameter is a list
        return _object_section(given, family.name, {})
    _check_is_single(given)
    if _is_scipys_own(family):
        return {"name": family.name, **parameters}
    has_name = family.name != "Distribution"  # which is scipy's default
    return _object_section(given, family.name if has_name else type(family).__name__, parameters)


def _random_variable_section(given: Any) -> dict[str, Any]:
    from scipy import stats

    _check_is_single(given)
    if isinstance(given, stats.Normal) and type(given).__module__.startswith("scipy."):
        if (given.mu, given.sigma) == (0, 1):
            return {"name": "norm"}
        return {"name": "norm", "loc": float(given.mu), "scale": float(given.sigma)}
    if type(given) is stats.Uniform:
        return {"name": "uniform", "loc": float(given.a), "scale": float(given.b - given.a)}
    if type(given) is stats.Mixture:
        components = [_random_variable_section(each) for each in given.components]
        are_named = all(OBJECT_KEY not in each for each in components)
        if are_named and len(components) > 1 and given.weights.all():
            return {"mixture": components, "weights": given.weights.tolist()}
        terms = zip(given.weights, given.components, strict=True)
        return _object_section(
            given, " + ".join(f"{weight:g} {each}" for weight, each in terms), {}
        )
    return _object_section(given, " ".join(str(given).split()), {})


def _check_is_single(given: Any) -> None:
    least, _ = given.support()
    if np.ndim(least):
        raise InputError("its parameters are arrays; list a distribution for each value")


def _object_section(given: Any, name: str, parameters: dict[str, Any]) -> dict[str, Any]:
    """Return the section for a distribution that is kept as an object, once it has given draws."""
    from madmoments.distributions.discrete import has_atoms

    try:
        draws = draw_from_object(given, (1, _DRAWS_HASHED), np.random.default_rng(0))
    except Exception as error:
        raise InputError(f"{name} gives no draws ({error!r:.200}); check its parameters") from None
    if np.isnan(draws).any():
        raise InputError(f"{name} gives NaN; check its parameters")
    # The last digits are left out, because they differ between processors.
    draws_hash = digest([f"{value:.8g}" for value in draws.flat])
    record = ScipyObject(draws_hash, has_atoms(given), secrets.token_hex(), given)
    return {"name": name, OBJECT_KEY: record, **parameters}

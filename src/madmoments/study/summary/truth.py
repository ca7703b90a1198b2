"""What each estimator is aiming at: always a property of the clean distribution."""

from functools import cache
from typing import Any

import numpy as np

from madmoments.fitting.families import lookup
from madmoments.moments.catalogue import frozen
from madmoments.moments.systems import NAMES
from madmoments.study.design import Estimators, Quantity, Source, quantile_level


def truth(source: Source, estimators: Estimators, quantity: Quantity) -> float:
    """NaN where there is none: an infinite moment, or a fit of the wrong family."""
    name, fits = quantity.parameter, estimators.fits
    value: Any
    if name in source.truth:
        value = source.truth[name]
    elif (level := quantile_level(name)) is not None:
        value = np.nan if source.sampler else frozen(source.name, source.parameters).ppf(level)
    elif fits and quantity.method in fits.methods:
        family = lookup(fits.family, fits.shapes)
        value = np.nan if source.sampler else family.truth(source.name, source.parameters).get(name)
    elif name in NAMES:  # a sampler's argument of this name may mean something else
        value = np.nan if source.sampler else population_value(source, name)
    else:
        value = source.all_parameters.get(name)
    return float(value) if isinstance(value, int | float) and np.isfinite(value) else np.nan


def population_value(source: Source, statistic: str) -> float:
    return _value(_law(source.name, **source.parameters), statistic)


@cache
def _value(law: Any, statistic: str) -> float:
    from madmoments.moments.population import value

    return value(law, NAMES[statistic])


@cache
def _law(name: str, **parameters: float) -> Any:
    from madmoments.moments.law import Law

    return Law(frozen(name, parameters))

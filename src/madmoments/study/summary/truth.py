"""What each estimator is aiming at: always a property of the clean distribution."""

from functools import cache
from typing import Any

import numpy as np

from madmoments.distributions.table import frozen
from madmoments.fitting.families.table import lookup
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.study.design import DataGenerator, Estimators, Quantity, quantile_level


def truth(source: DataGenerator, estimators: Estimators, quantity: Quantity) -> float:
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
    elif name in STATISTIC_TABLE:  # a sampler's argument of this name may mean something else
        value = np.nan if source.sampler else population_value(source, name)
    else:
        value = source.all_parameters.get(name)
    return float(value) if isinstance(value, int | float) and np.isfinite(value) else np.nan


def population_value(source: DataGenerator, statistic: str) -> float:
    return _value(_law(source.name, **source.parameters), statistic)


@cache
def _value(law: Any, statistic: str) -> float:
    from madmoments.moments.population.values import value_on_data_scale

    return value_on_data_scale(law, STATISTIC_TABLE[statistic])


@cache
def _law(name: str, **parameters: float) -> Any:
    from madmoments.distributions.standardised import StandardisedDistribution

    return StandardisedDistribution(frozen(name, parameters))

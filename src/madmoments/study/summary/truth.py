"""The true value that each estimate is compared with.

The truth always belongs to the clean distribution. Contamination changes the samples and not the
truth, so the bias of an estimator shows how far the outliers moved it.
"""

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from madmoments.distributions.table import frozen
from madmoments.fitting.families.table import lookup
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.study.design import DataGenerator, Estimators, Quantity, quantile_level

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution


def truth(source: DataGenerator, estimators: Estimators, quantity: Quantity) -> float:
    """Return the true value of a quantity for data from `source`, or NaN if there is none.

    There is none for an infinite moment, or for a parameter of a family that the data do not
    come from.
    """
    value = _look_up_truth(source, estimators, quantity)
    if isinstance(value, int | float) and np.isfinite(value):
        return float(value)
    return np.nan


def truth_warning(source: DataGenerator, estimators: Estimators, quantity: Quantity) -> str:
    """Return any doubt about the true value of a quantity, or "" if there is none."""
    return ""


def _look_up_truth(source: DataGenerator, estimators: Estimators, quantity: Quantity) -> object:
    """Return the truth as it is found, which may be None, infinite or not a number at all."""
    name = quantity.parameter
    if name in source.truth:  # the config states it
        return source.truth[name]

    # Nothing is known of the distribution of a user's sampler. It may have an argument that is
    # named like a statistic or a fitted parameter, but that argument may mean something else.
    level = quantile_level(name)
    if level is not None:
        return None if source.sampler else frozen(source.name, source.parameters).ppf(level)
    fits = estimators.fits
    if fits and quantity.method in fits.methods:
        family = lookup(fits.family, fits.shapes)
        return None if source.sampler else family.truth(source.name, source.parameters).get(name)
    if name in STATISTIC_TABLE:
        return None if source.sampler else population_value(source, name)

    # What remains is a user's estimator of one of the source's own parameters.
    return source.named_parameters.get(name)


def population_value(source: DataGenerator, statistic: str) -> float:
    """Return a statistic's value for a named distribution, in the units of the data."""
    return _cached_value(_cached_distribution(source.name, **source.parameters), statistic)


# A population value can need numerical integration, and many scenarios share a distribution, so
# both are cached. The imports are late because only some jobs need these slow modules.


@cache
def _cached_value(distribution: "StandardisedDistribution", statistic: str) -> float:
    from madmoments.moments.population.values import value_on_data_scale

    return value_on_data_scale(distribution, STATISTIC_TABLE[statistic])


@cache
def _cached_distribution(name: str, **parameters: float) -> "StandardisedDistribution":
    from madmoments.distributions.standardised import StandardisedDistribution

    return StandardisedDistribution(frozen(name, parameters))

"""The true value that each estimate is compared with.

The truth always belongs to the clean distribution. Contamination changes the samples and not the
truth, so the bias of an estimator shows how far the outliers moved it. Rounding is treated in
the same way.
"""

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from madmoments.distributions.table import frozen, is_discrete
from madmoments.fitting.families.table import lookup
from madmoments.moments.statistics.base import SliceConvention, Statistic
from madmoments.moments.statistics.table import STATISTIC_TABLE
from madmoments.study.design import DataGenerator, Estimators, Experiment, Quantity
from madmoments.study.design.estimators import yields_its_name
from madmoments.study.simulation.data_columns import values_of
from madmoments.study.store.records import identity

if TYPE_CHECKING:
    from madmoments.distributions.standardised import StandardisedDistribution

# These parameters have one meaning wherever they occur. `xi` is the extreme value index.
_SAME_IN_EVERY_FAMILY = ("loc", "scale", "xi")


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
    population = _population(source)
    name = quantity.parameter
    if (
        population is None
        or name in source.truth
        or not _is_statistic(source, estimators, quantity)
    ):
        return ""
    may_have_gaps = _has_atoms(population) or bool(population.components)
    statistic = _statistic(name, estimators.slices)
    if may_have_gaps and _does_not_settle(_standardised(population), statistic):
        return "the estimate does not settle: a quantile is not unique, so the truth is a midpoint"
    return ""


def family_warning(experiment: Experiment, source: DataGenerator, quantity: Quantity) -> str:
    """Return a warning if a user's function may have been given another family's truth, or "".

    A function that estimates `c` is compared with the `c` of whichever distribution gave the data,
    although a GEV's `c` and a Weibull's have only their name in common. Its `loc` and `scale` are
    then in doubt too. A function that estimates no shape parameter gets no warning.
    """
    estimands = []
    for estimator in experiment.estimators.user_estimators:
        if estimator.name == quantity.method:
            estimands = estimator.estimates
    population = _population(source)
    name = quantity.parameter
    if not estimands or population is None or not population.is_named:
        return ""
    if name in source.truth or name not in population.named_parameters:
        return ""

    for shape in estimands:
        if shape in _SAME_IN_EVERY_FAMILY or shape in source.truth:
            continue
        if others := sorted(_families_with(experiment, shape) - {population.name}):
            return (
                f"the truth is taken from {population.name}, but {shape} is a parameter of "
                f"{' and '.join(others)}, which the function may be fitting, so state `truth` or "
                "give each family an experiment of its own"
            )
    return ""


def _families_with(experiment: Experiment, parameter: str) -> set[str]:
    """Return the families that an experiment draws from or fits, and that have this parameter."""
    families = set()
    for scenario in experiment.scenarios:
        population = _population(scenario.source)
        if population and population.is_named and parameter in population.named_parameters:
            families.add(population.name)
    fits = experiment.estimators.fits
    if fits and parameter in fits.parameters:
        families.add(fits.family)
    return families


def finite_moments(source: DataGenerator, estimators: Estimators, quantity: Quantity) -> int:
    """Return how many of an estimator's first two moments are finite, or 2 if that is not known.

    A built-in location or scale that needs a moment of the data, such as the mean or the SD, grows
    in proportion to the most extreme value. It therefore has just the moments that the data have.
    """
    population = _population(source)
    if population is None or quantity.method not in estimators.statistics:
        return 2
    statistic = STATISTIC_TABLE[quantity.method]
    if statistic.kind not in ("loc", "scale") or statistic.required_moment < 1:
        return 2
    return sum(bool(np.isfinite(population_value(population, name))) for name in ("mean", "sd"))


def _population(source: DataGenerator) -> DataGenerator | None:
    """Return the distribution that gives a source's true values, or None if it is not known.

    Nothing is known of a user's sampler unless the config names its marginal. The sampler may have
    an argument that is named like a statistic or a fitted parameter, but means something else.
    """
    return source.marginal if source.sampler else source


def _is_statistic(source: DataGenerator, estimators: Estimators, quantity: Quantity) -> bool:
    """Tell whether an estimand is the built-in statistic of its name, and not the user's own."""
    name = quantity.parameter
    for estimator in estimators.user_estimators:
        if estimator.name == quantity.method:
            is_argument = _population(source) is None and name in source.parameters
            if estimator.is_namesake or (is_argument and yields_its_name(name)):
                return False
    return name in STATISTIC_TABLE


def _has_atoms(population: DataGenerator) -> bool:
    if population.scipy_object:
        return population.scipy_object.has_atoms
    return bool(population.data) or (population.is_named and is_discrete(population.name))


def _look_up_truth(source: DataGenerator, estimators: Estimators, quantity: Quantity) -> object:
    """Return the truth as it is found, which may be None, infinite or not a number at all."""
    name = quantity.parameter
    if name in source.truth:  # the config states it
        return source.truth[name]

    population = _population(source)
    level = STATISTIC_TABLE[name].quantile_level if name in STATISTIC_TABLE else None
    if level is not None:
        if population is None:
            return None
        # With atoms, a quantile may not be unique, and ppf takes the lowest.
        # A random variable of scipy's has no ppf.
        if _has_atoms(population) or population.scipy_object:
            return population_value(population, name)
        return distribution_of(population).ppf(level)
    fits = estimators.fits
    if fits and quantity.method in fits.methods:
        if population is None or not population.is_named or _has_atoms(population):
            return None
        family = lookup(fits.family, fits.shapes)
        return family.truth(population.name, population.parameters).get(name)
    if _is_statistic(source, estimators, quantity):
        return None if population is None else population_value(population, name, estimators.slices)

    # What remains is a user's estimator of a parameter of the marginal or of the source itself.
    for owner in (source.marginal, source):
        if owner and name in owner.named_parameters:
            # A discrete distribution has no scale, although a default is filled in for it.
            return None if name == "scale" and _has_atoms(owner) else owner.named_parameters[name]
    return None


def distribution_of(source: DataGenerator) -> Any:
    """Return a source's distribution before any rounding. A sampler must have a marginal."""
    population = _population(source)
    assert population
    if population.scipy_object:
        return population.scipy_object.distribution
    if population.components:
        from madmoments.distributions.mixture import mixture

        components = [distribution_of(component) for component in population.components]
        return mixture(components, population.weights)
    if population.data:
        from madmoments.distributions.discrete import empirical

        return empirical(values_of(population.data))
    return frozen(population.name, population.parameters)


def population_value(
    source: DataGenerator, name: str, slices: SliceConvention = "balanced"
) -> float:
    """Return a statistic's value for a source's distribution, in the units of the data."""
    return _cached_value(_standardised(source), _statistic(name, slices))


def _statistic(name: str, slices: SliceConvention) -> Statistic:
    """Return the statistic with those slices. On discrete data, the two have different limits."""
    statistic = STATISTIC_TABLE[name]
    return statistic.with_literal_slices() if slices == "literal" else statistic


# A population value can need numerical integration, and many scenarios share a distribution, so
# both are cached. The imports are late because only some jobs need these slow modules.

_standardised_by_identity: "dict[str, StandardisedDistribution]" = {}


def _standardised(source: DataGenerator) -> "StandardisedDistribution":
    from madmoments.moments.population.values import standardise

    key = identity(replace(source.marginal or source, rounding_step=None))
    if key not in _standardised_by_identity:
        _standardised_by_identity[key] = standardise(distribution_of(source))
    return _standardised_by_identity[key]


@cache
def _cached_value(distribution: "StandardisedDistribution", statistic: Statistic) -> float:
    from madmoments.moments.population.values import value_on_data_scale

    return value_on_data_scale(distribution, statistic)


@cache
def _does_not_settle(distribution: "StandardisedDistribution", statistic: Statistic) -> bool:
    from madmoments.moments.population.values import does_not_settle

    return does_not_settle(distribution, statistic)

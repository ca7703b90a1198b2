"""Checks the two keys of an experiment that say what its estimates are compared with.

`baseline` names the method to which efficiencies are relative. `test` names a null distribution,
under which the critical values of a hypothesis test are simulated.
"""

from pathlib import Path

from madmoments.errors import InputError, suggest
from madmoments.study.config.distributions import check_labels_differ, expand_distributions
from madmoments.study.config.fields import ConfigError, under_key
from madmoments.study.config.keys import TestSection
from madmoments.study.design import DataGenerator, Estimators, HypothesisTest, Scenario, kind_of


def read_baselines(given: str | dict[str, str], estimators: Estimators) -> dict[str, str]:
    """Return the baseline method for each kind of estimand. The key "" stands for every kind."""
    if isinstance(given, str):
        _check_is_method(given, estimators)
        return {"": given}
    baselines: dict[str, str] = {}
    for key, method in given.items():
        with under_key(key):
            _check_is_method(method, estimators)
            its_kinds = [
                quantity.kind for quantity in estimators.quantities if quantity.method == method
            ]
            kind = "loc" if key == "location" else kind_of(key)
            if key and kind not in its_kinds:
                hint = suggest(key, its_kinds)
                raise InputError(f"{method} estimates nothing of this kind; {hint}")
            if baselines.setdefault(kind, method) != method:
                raise InputError("this kind of estimand has a baseline already; keep one")
    return baselines


def _check_is_method(name: str, estimators: Estimators) -> None:
    if name not in estimators.methods:
        hint = suggest(name, estimators.methods)
        raise InputError(f"this is not one of the experiment's methods; {hint}")


def read_test(
    given: TestSection | None, scenarios: list[Scenario], estimators: Estimators, folder: Path
) -> HypothesisTest | None:
    """Return the experiment's test, if it has a `test` key or a method that returns a p-value."""
    are_p_values = [quantity.is_p_value for quantity in estimators.quantities]
    if not (given or any(are_p_values)):
        return None
    given = given or TestSection()
    if all(are_p_values) and "alternative" in given.model_fields_set:
        message = "a p-value has its own alternative; set it in the function"
        raise ConfigError(message, "alternative")
    if not given.null_distribution and not all(are_p_values):
        message = "critical values need a null; add one, as in null_distribution: norm"
        raise ConfigError(message, "null_distribution")
    nulls = expand_distributions(given.null_distribution, folder, "null_distribution")
    with under_key("null_distribution"):
        return HypothesisTest(given.alternative, given.level, _pair_nulls(nulls, scenarios))


def _pair_nulls(nulls: list[DataGenerator], scenarios: list[Scenario]) -> dict[str, DataGenerator]:
    """Return the null for each distribution, by its label: one for all, or one each in order."""
    labels = list(dict.fromkeys(scenario.source.label for scenario in scenarios))
    if len(nulls) not in (0, 1, len(labels)):
        raise InputError(
            f"there are {len(nulls)} nulls for {len(labels)} different distributions; "
            "give one for all, or one for each"
        )
    check_labels_differ(nulls)
    by_label: dict[str, DataGenerator] = {}
    for null in nulls:
        if by_label.setdefault(null.label, null) != null:
            raise InputError(f"two different nulls are called {null.label}; give each its own name")
    if len(nulls) == 1:
        return dict.fromkeys(labels, nulls[0])
    return dict(zip(labels, nulls, strict=False))

"""Checks what an experiment's estimates are compared with: a baseline, or a null distribution."""

from pathlib import Path

from madmoments.errors import InputError, suggest
from madmoments.study.config import keys
from madmoments.study.config.fields import PlacedError, at
from madmoments.study.config.scenarios import sources
from madmoments.study.design import DataGenerator, Estimators, HypothesisTest, Scenario, kind_of


def baselines(given: str | dict[str, str], estimators: Estimators) -> dict[str, str]:
    found: dict[str, str] = {}
    for key, method in (given if isinstance(given, dict) else {"": given}).items():
        with at(*[key] * bool(key)):
            if method not in estimators.methods:
                hint = suggest(method, estimators.methods)
                raise InputError(f"this is not one of the experiment's methods; {hint}")
            own = [kind_of(q.parameter) for q in estimators.quantities if q.method == method]
            kind = "loc" if key == "location" else kind_of(key)
            if key and kind not in own:
                raise InputError(f"{method} estimates nothing of this kind; {suggest(key, own)}")
            if found.setdefault(kind, method) != method:
                raise InputError("this kind of estimand has a baseline already; keep one")
    return found


def test(
    given: keys.TestSection | None, scenarios: list[Scenario], estimators: Estimators, folder: Path
) -> HypothesisTest | None:
    are_p_values = [each.is_p_value for each in estimators.quantities]
    if not (given or any(are_p_values)):
        return None
    given = given or keys.TestSection()
    if all(are_p_values) and "alternative" in given.model_fields_set:
        raise PlacedError(
            "a p-value has its own alternative; set it in the function", "alternative"
        )
    if not given.null_distribution and not all(are_p_values):
        message = "critical values need a null; add one, as in null_distribution: norm"
        raise PlacedError(message, "null_distribution")
    nulls = sources(given.null_distribution, folder, "null_distribution")
    with at("null_distribution"):
        return HypothesisTest(given.alternative, given.level, _paired(nulls, scenarios))


def _paired(nulls: list[DataGenerator], scenarios: list[Scenario]) -> dict[str, DataGenerator]:
    labels = list(dict.fromkeys(each.source.label for each in scenarios))
    if len(nulls) not in (0, 1, len(labels)):
        raise InputError(
            f"there are {len(nulls)} nulls for {len(labels)} different distributions; "
            "give one for all, or one for each"
        )
    named: dict[str, DataGenerator] = {}
    for each in nulls:
        if named.setdefault(each.label, each) != each:
            raise InputError(f"two different nulls are called {each.label}; give each its own name")
    return dict(zip(labels, nulls * len(labels), strict=False))

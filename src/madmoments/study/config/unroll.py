"""Checks a config against scipy and the user's files, and unrolls it into a study."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from madmoments.errors import InputError, suggest
from madmoments.study.config import comparisons, keys
from madmoments.study.config.fields import PlacedError, at
from madmoments.study.config.methods import estimators_of
from madmoments.study.config.scenarios import scenarios
from madmoments.study.config.views import views
from madmoments.study.config.yaml_file import Place, YamlFile
from madmoments.study.design import (
    Experiment,
    Study,
)
from madmoments.study.store.shards import MAX_SHARDS, shard_size


def read_config(path: Path, overrides: Mapping[str, Any] = {}) -> Study:
    """The study in a config file; or a one-line error that names the place of the first fault."""
    file = YamlFile(path)
    if not isinstance(file.content, dict):
        raise file.error((), "expected keys such as `experiments:`; see docs/studies.md")
    try:
        given = keys.Config.model_validate(file.content | dict(overrides))
        return _study(given, path.resolve())
    except ValidationError as error:
        raise file.error(*_explain(error.errors()[0])) from None
    except PlacedError as error:
        raise file.error(error.place, str(error)) from None


def _explain(fault: Any) -> tuple[Place, str]:
    place = tuple(part for part in fault["loc"] if part != "[key]")
    context = fault.get("ctx", {})
    if isinstance(cause := context.get("error"), InputError):
        return (*place, *getattr(cause, "place", ())), str(cause)
    if fault["type"] == "missing":
        return place, "this key is required; add it"
    if fault["input"] is None:
        return place, "this key has no value; give one, or remove the key"
    if fault["type"] == "literal_error" and (choices := re.findall("'(.*?)'", context["expected"])):
        return place, f"{fault['input']!r} is not a choice; {suggest(fault['input'], choices)}"
    if fault["type"] in ("model_type", "dict_type"):
        return place, f"expected keys with values, not {fault['input']!r:.40}"
    return place, f"{fault['msg'].lower()}, not {fault['input']!r:.40}"


def _study(given: keys.Config, path: Path) -> Study:
    if not (given.experiments or given.tables or given.audit):
        raise PlacedError("there is nothing to run; add an experiment", "experiments")
    for section in ("experiments", "tables", "figures"):
        seen: dict[str, str] = {}
        for name in getattr(given, section):
            if (other := seen.setdefault(name.casefold(), name)) != name:
                raise PlacedError(
                    f"some disks cannot tell it from {other!r}; rename it", section, name
                )
    experiments = {}
    for name, each in given.experiments.items():
        with at("experiments", name):
            experiments[name] = _experiment(name, each, given, path.parent)
    null_experiments = [other for each in experiments.values() for other in each.null_experiments]
    for null in null_experiments:
        if null.name.casefold() in map(str.casefold, experiments):
            message = f"its null is stored as {null.name}; rename the experiment of that name"
            raise PlacedError(message, "experiments", null.serves, "test")
    everything = [*null_experiments, *experiments.values()]  # a test is summarised after its null
    shards = sum(
        -(-each.replications // shard_size(each, scenario))
        for each in everything
        for scenario in each.scenarios
    )
    if shards > MAX_SHARDS:
        message = f"the study needs {shards:,} files, past the limit of {MAX_SHARDS:,}"
        raise PlacedError(f"{message}; raise shard_size or lower the replications", "shard_size")
    tables, figures = views(given, experiments, path.parent)
    return Study(
        given.title,
        given.aims,
        given.seed,
        given.audit,
        given.shards_per_job,
        everything,
        tables,
        figures,
        given.model_dump(exclude_defaults=True)
        | given.model_dump(include={"version", "seed", "replications"}),
        str(path),
        given.time_limit,
    )


def _experiment(
    name: str, given: keys.ExperimentSection, whole: keys.Config, folder: Path
) -> Experiment:
    found = scenarios(given, whole.seed, folder)
    estimators = estimators_of(given, found, folder)
    if not estimators.methods:
        raise InputError("there is nothing to estimate; add statistics, fit or estimators")
    with at("baseline"):
        baseline = comparisons.baselines(given.baseline, estimators) if given.baseline else None
    with at("test"):
        test = comparisons.test(given.test, found, estimators, folder)
    if given.intervals and given.slices == "literal":
        raise PlacedError("intervals need balanced slices; remove one of the two keys", "slices")
    return Experiment(
        name,
        given.title,
        found,
        estimators,
        given.replications or whole.replications,
        whole.shard_size,
        baseline,
        test=test,
    )

"""`read_config`: from the path of a YAML file to a checked `Study`.

This module calls the others in the package in turn, and checks what concerns the study as a whole.
It also turns any fault, whether ours or pydantic's, into one line that names its place in the file.
`read_experiment` and `read_figure` do the same for keys that are given as arguments in Python.
"""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from pydantic import ValidationError

from madmoments.errors import InputError
from madmoments.study.config.comparisons import read_baselines, read_test
from madmoments.study.config.fields import (
    ConfigError,
    collecting_warnings,
    explain_first_fault,
    under_key,
)
from madmoments.study.config.keys import MAX_SCENARIOS, Config, ExperimentSection, FigureSection
from madmoments.study.config.methods import expand_estimators
from madmoments.study.config.python_values import as_config, plain_value
from madmoments.study.config.scenarios import count_scenarios, expand_scenarios
from madmoments.study.config.views import read_views
from madmoments.study.config.yaml_file import YamlFile, with_place
from madmoments.study.design import Experiment, Study, View
from madmoments.study.design.reference import Reference
from madmoments.study.simulation.plugins import loading_in_a_worker
from madmoments.study.store.shards import MAX_SHARDS, shard_size
from madmoments.study.verify.matching import match_rows, planned_rows
from madmoments.study.verify.reference import read_reference_file

_NAME_IN_MEMORY = "Simulation"  # of an experiment that no config names; it heads its figures


def read_config(path: Path, overrides: Mapping[str, object] = {}) -> Study:
    """Return the study that a config file describes.

    `overrides` replace top-level keys of the file, such as `seed`. The first fault that is found
    raises an InputError.
    """
    file = YamlFile(path)
    if not isinstance(file.content, dict):
        raise file.error((), "expected keys such as `experiments:`; see docs/studies.md")
    try:
        config = Config.model_validate({**file.content, **overrides})
        with loading_in_a_worker(), collecting_warnings() as found:
            study = _expand_study(config, path.resolve())
        warnings = [str(file.error(place, message)) for place, message in found]
        return replace(study, overrides=dict(overrides), warnings=warnings)
    except ValidationError as error:
        raise file.error(*explain_first_fault(error)) from None
    except ConfigError as error:
        raise file.error(error.place, str(error)) from None


def read_experiment(keys: Mapping[str, object], seed: object) -> tuple[Experiment, list[str]]:
    """Return the experiment that `simulate` is given, and any warnings about its data files.

    Paths count from the current folder.
    """
    with _naming_the_argument(), collecting_warnings() as found:
        config = Config.read({"seed": plain_value(seed)})
        section = ExperimentSection.read(as_config(keys))
        if section.published is not None:
            message = "only a study has a report; use run_study, or remove this argument"
            raise ConfigError(message, "published")
        experiment = _expand_experiment(_NAME_IN_MEMORY, section, config, Path.cwd())
    return experiment, [with_place(place, message) for place, message in found]


def read_figure(keys: Mapping[str, object], experiment: Experiment) -> View:
    """Return the figure that a `plot` method is given, or without keys the default figure."""
    with _naming_the_argument():
        section = FigureSection.read(plain_value(keys))
        experiments = {experiment.name: experiment}
        _, (default,) = read_views(Config(), experiments, Path.cwd())
        if not keys:
            return default
        if not keys.keys() & {"kind", "measures", "against"}:
            section = section.model_copy(update={"kind": default.kind})
        try:
            _, figures = read_views(Config(figures={"plot": section}), experiments, Path.cwd())
        except ConfigError as error:  # its place begins with figures.plot, which nobody wrote
            raise ConfigError(str(error), *error.place[2:]) from None
    return figures[0]


@contextmanager
def _naming_the_argument() -> Iterator[None]:
    """Begin the message of any fault with the argument at fault, as in distributions[1].df."""
    try:
        yield
    except ConfigError as error:
        raise InputError(with_place(error.place, str(error))) from None


def _expand_study(config: Config, path: Path) -> Study:
    if not (config.experiments or config.tables or config.audit):
        raise ConfigError("there is nothing to run; add an experiment", "experiments")
    _check_names_differ(config)
    _check_number_of_scenarios(config)
    experiments = {}
    files = 0
    for name, section in config.experiments.items():
        with under_key("experiments", name):
            experiments[name] = _expand_experiment(name, section, config, path.parent)
        files += sum(
            map(_number_of_files, [experiments[name], *experiments[name].null_experiments])
        )
        if files > MAX_SHARDS:
            message = f"the study needs at least {files:,} files, past the limit of {MAX_SHARDS:,}"
            raise ConfigError(
                f"{message}; raise shard_size or lower the replications", "shard_size"
            )
    # The null experiments come first, because the summary of a test needs their estimates.
    all_experiments = [*_null_experiments(experiments), *experiments.values()]
    tables, figures = read_views(config, experiments, path.parent)

    # The record leaves out defaults, except those that a reader needs to repeat the study.
    record = config.model_dump(exclude_defaults=True)
    record |= config.model_dump(include={"version", "seed", "replications"})
    return Study(
        title=config.title,
        aims=config.aims,
        seed=config.seed,
        audit=config.audit,
        shards_per_job=config.shards_per_job,
        experiments=all_experiments,
        tables=tables,
        figures=figures,
        config=record,
        config_path=str(path),
        time_limit=config.time_limit,
        published=_read_published(config, experiments, path.parent),
    )


def _read_published(
    config: Config, experiments: dict[str, Experiment], folder: Path
) -> dict[str, Reference]:
    """Read the published numbers, and refuse any that will match no result, before the run."""
    published = {}
    for name, section in config.experiments.items():
        if section.published is not None:
            with under_key("experiments", name, "published"):
                published[name] = read_reference_file(folder / section.published)
                match_rows(planned_rows(experiments[name]), published[name])
    return published


def _check_names_differ(config: Config) -> None:
    """Refuse names that differ only in letter case, since they would share a file on macOS."""
    for section in ("experiments", "tables", "figures"):
        seen: dict[str, str] = {}
        for name in getattr(config, section):
            if (other := seen.setdefault(name.casefold(), name)) != name:
                message = f"some disks cannot tell it from {other!r}; rename it"
                raise ConfigError(message, section, name)


def _check_number_of_scenarios(config: Config) -> None:
    """Refuse a study that is too large, before any time goes on making its scenarios.

    Each scenario needs a file of its own, so the limit on files is also one on scenarios.
    """
    counts = [count_scenarios(section) for section in config.experiments.values()]
    # An experiment that is too large by itself is refused later, with its place in the file.
    total = sum(count for count in counts if count <= MAX_SCENARIOS)
    if total > MAX_SHARDS:
        raise ConfigError(
            f"{total:,} scenarios in all are past the limit of {MAX_SHARDS:,} for a study; "
            "sweep less, or split the experiments among several configs",
            "experiments",
        )


def _null_experiments(experiments: dict[str, Experiment]) -> list[Experiment]:
    """Return the null experiments of every test, and refuse one whose name is already in use."""
    nulls = [null for experiment in experiments.values() for null in experiment.null_experiments]
    names_in_use = {name.casefold() for name in experiments}
    for null in nulls:
        if null.name.casefold() in names_in_use:
            message = f"its null is stored as {null.name}; rename the experiment of that name"
            raise ConfigError(message, "experiments", null.serves, "test")
    return nulls


def _number_of_files(experiment: Experiment) -> int:
    return sum(
        math.ceil(experiment.replications / shard_size(experiment, scenario))
        for scenario in experiment.scenarios
    )


def _expand_experiment(
    name: str, given: ExperimentSection, config: Config, folder: Path
) -> Experiment:
    scenarios = expand_scenarios(given, config.seed, folder)
    estimators = expand_estimators(given, scenarios, folder)
    if not estimators.methods:
        raise InputError("there is nothing to estimate; add statistics, fit or estimators")
    with under_key("baseline"):
        baseline = read_baselines(given.baseline, estimators) if given.baseline else None
    with under_key("test"):
        test = read_test(given.test, scenarios, estimators, folder)
    if given.intervals and given.slices == "literal":
        raise ConfigError("intervals need balanced slices; remove one of the two keys", "slices")
    return Experiment(
        name=name,
        title=given.title,
        scenarios=scenarios,
        estimators=estimators,
        replications=given.replications or config.replications,
        shard_size=config.shard_size,
        baseline=baseline,
        test=test,
    )

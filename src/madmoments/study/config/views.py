"""Checks a config's tables and figures, and gives each experiment those that it lacks."""

from dataclasses import replace
from pathlib import Path

from madmoments.errors import InputError, suggest
from madmoments.study.config import keys
from madmoments.study.config.fields import PlacedError, at
from madmoments.study.config.scenarios import sources
from madmoments.study.design import Experiment, View
from madmoments.study.summary.measures import MEASURES

_MAX_INFLUENCE_VALUES = 10**7
_POPULATION_STATISTICS = ["median", "delta2", "gamma3", "gamma4", "phi2", "psi3", "psi4"]


def views(
    given: keys.Config, experiments: dict[str, Experiment], folder: Path
) -> tuple[list[View], list[View]]:
    tables = _section("tables", given, experiments, folder)
    figures = _section("figures", given, experiments, folder)
    names_the_only_one = len(experiments) == 1 and "title" in given.model_fields_set
    for experiment in experiments.values():
        title = experiment.title or given.title * names_the_only_one
        kind = "performance" if len(experiment.scenarios) > 1 or experiment.test else "sampling"
        for found, default in ((tables, "performance"), (figures, kind)):
            if all(view.experiment is not experiment or view.kind == "map" for view in found):
                name = experiment.name
                while name.casefold() in [view.name.casefold() for view in found]:
                    name += "_"
                view = View(name, default, title, experiment, [], [], [])
                found.append(replace(view, is_default=True))
    return tables, figures


def _section(
    section: str, given: keys.Config, experiments: dict[str, Experiment], folder: Path
) -> list[View]:
    found = []
    for name, each in getattr(given, section).items():
        with at(section, name):
            each.check_keys()
            view = View(name, each.kind, each.title, None, each.measures, each.statistics, [])
            if isinstance(each, keys.TableSection) and each.kind == "population":
                found.append(_population(view, each, folder))
                continue
            only = next(iter(experiments)) if len(experiments) == 1 else None
            several = each.experiments if isinstance(each, keys.FigureSection) else []
            wanted = each.experiment or next(iter(several), only)
            if wanted is None or wanted not in experiments:
                if wanted and given.audit:  # the paper's experiments can be dropped one by one
                    continue
                hint = suggest(wanted, experiments)
                raise PlacedError(f"name one of the experiments; {hint}", "experiment")
            view = replace(view, experiment=experiments[wanted])
            if isinstance(each, keys.FigureSection):
                against = each.against and _axis(each.against, experiments[wanted])
                view = replace(view, against=against, samples=each.samples)
                view = _mapped(view, each, experiments)
            _check_fit(view, experiments[wanted])
            found.append(view)
    return found


def _population(view: View, given: keys.TableSection, folder: Path) -> View:
    found = sources(given.distributions, folder)
    if not found or any(source.sampler for source in found):
        raise PlacedError("list the scipy distributions to tabulate", "distributions")
    return replace(view, sources=found, statistics=view.statistics or _POPULATION_STATISTICS)


def _mapped(view: View, given: keys.FigureSection, experiments: dict[str, Experiment]) -> View:
    if given.experiment and given.experiments:
        raise PlacedError("give `experiment` or `experiments`, not both", "experiments")
    for i, name in enumerate(given.experiments):
        if name not in experiments:
            raise PlacedError(f"no such experiment; {suggest(name, experiments)}", "experiments", i)
    view = replace(view, further=[experiments[name] for name in given.experiments[1:]])
    methods = [name for each in view.experiments for name in each.estimators.methods]
    for i, name in enumerate(given.highlight):
        if name not in methods:
            raise PlacedError(f"no such method here; {suggest(name, methods)}", "highlight", i)
    return replace(view, highlight=given.highlight)


def _axis(wanted: str, experiment: Experiment) -> str:
    axes = list(dict.fromkeys([*experiment.swept, "n", "distribution"]))
    for axis in axes:
        if wanted in (axis, axis.rpartition(".")[2]):
            return axis
    raise PlacedError(f"the experiment does not sweep this; {suggest(wanted, axes)}", "against")


def _check_fit(view: View, experiment: Experiment) -> None:
    """That the experiment computes what the view shows."""
    estimators = experiment.estimators
    for i, name in enumerate(view.statistics):
        if view.kind != "influence" and name not in estimators.statistics:
            raise PlacedError("add this to the experiment's statistics too", "statistics", i)
    if view.kind in ("influence", "breakdown") and not (view.statistics or estimators.statistics):
        raise InputError(f"the kind {view.kind!r} shows statistics; add some to the experiment")
    if view.kind == "breakdown" and "fraction" not in experiment.swept:
        raise InputError("the kind 'breakdown' needs an experiment that sweeps a fraction")
    if view.kind == "influence":
        values = view.samples * sum(scenario.n for scenario in experiment.scenarios)
        if values > _MAX_INFLUENCE_VALUES:
            message = f"samples × sample sizes is past the limit of {_MAX_INFLUENCE_VALUES:,}"
            raise PlacedError(f"{message}; lower either", "samples")
    needs = [MEASURES[name].needs for name in view.measures]
    needs_intervals = view.kind == "zip" or "intervals" in needs
    if needs_intervals and not any(each.has_interval for each in estimators.quantities):
        raise InputError("this needs intervals; add `intervals: true` to the experiment")
    if "test" in needs and not experiment.test:
        raise PlacedError("this needs a `test` in the experiment", "measures")
    if "baseline" in needs and not experiment.baseline:
        raise PlacedError("efficiency needs a `baseline` method in the experiment", "measures")

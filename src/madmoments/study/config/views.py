"""Checks a config's tables and figures, which are together called its *views*.

A view is refused here, before anything is simulated, if its experiment will not compute what it
shows. An experiment for which the config has no table or no figure is given a default one.
"""

from dataclasses import replace
from pathlib import Path

from madmoments.errors import InputError, suggest
from madmoments.study.config.distributions import check_labels_differ, expand_distributions
from madmoments.study.config.fields import ConfigError, under_key
from madmoments.study.config.keys import Config, FigureSection, TableSection
from madmoments.study.design import Experiment, View
from madmoments.study.summary.measures import MEASURES

_MAX_INFLUENCE_VALUES = 10**7
_POPULATION_STATISTICS = ["median", "delta2", "gamma3", "gamma4", "phi2", "psi3", "psi4"]


def read_views(
    config: Config, experiments: dict[str, Experiment], folder: Path
) -> tuple[list[View], list[View]]:
    """Return the study's tables and its figures."""
    tables = _read_section("tables", config, experiments, folder)
    figures = _read_section("figures", config, experiments, folder)
    # A study that has a title and only one experiment lends the title to that experiment.
    lends_title = len(experiments) == 1 and "title" in config.model_fields_set
    for experiment in experiments.values():
        title = experiment.title or (config.title if lends_title else "")
        # One scenario gives no curve to draw, so its figure shows the sampling distributions.
        has_curves = len(experiment.scenarios) > 1 or experiment.test
        _add_default(tables, "performance", title, experiment)
        _add_default(figures, "performance" if has_curves else "sampling", title, experiment)
    return tables, figures


def _add_default(views: list[View], kind: str, title: str, experiment: Experiment) -> None:
    """Add a view of the experiment, unless it has one. A map of best methods does not count."""
    if any(view.experiment is experiment and view.kind != "map" for view in views):
        return
    name = experiment.name
    while name.casefold() in [view.name.casefold() for view in views]:
        name += "_"
    views.append(
        View(name, kind, title, experiment, measures=[], statistics=[], sources=[], is_default=True)
    )


def _read_section(
    section: str, config: Config, experiments: dict[str, Experiment], folder: Path
) -> list[View]:
    """Return the views that the config lists under "tables" or under "figures"."""
    views = []
    for name, given in getattr(config, section).items():
        with under_key(section, name):
            given.check_keys()
            view = View(name, given.kind, given.title, None, given.measures, given.statistics, [])
            view = _with_appearance(view, given)
            if given.kind == "population":
                view = _population_table(view, given, folder)
                _check_names(view)
                views.append(view)
            elif experiment := _experiment_shown(given, experiments, config.audit):
                view = replace(view, experiment=experiment)
                if isinstance(given, FigureSection):
                    against = given.against and _horizontal_axis(given.against, experiment)
                    view = replace(view, against=against, samples=given.samples)
                    view = _with_map_keys(view, given, experiments)
                _check_experiment_suffices(view, experiment)
                _check_names(view)
                views.append(view)
    return views


def _with_appearance(view: View, given: TableSection | FigureSection) -> View:
    """Add the keys that say which parameters a view shows, and how it looks."""
    view = replace(view, labels=given.labels, parameters=given.parameters)
    if isinstance(given, TableSection):
        return replace(view, digits=given.digits)
    if given.size:
        width, height = given.size
        return replace(view, size=(width, height))
    return view


def _check_names(view: View) -> None:
    """Refuse a name under `parameters` or `labels` that the view has no results for."""
    parameters = list(view.statistics)
    methods = []
    for experiment in view.experiments:
        parameters += [quantity.parameter for quantity in experiment.estimators.quantities]
        methods += experiment.estimators.methods
    for i, name in enumerate(view.parameters):
        if name not in parameters:
            advice = suggest(name, dict.fromkeys(parameters))
            raise ConfigError(f"nothing here estimates this; {advice}", "parameters", i)
    for name in view.labels:
        if name not in methods + parameters:
            advice = suggest(name, dict.fromkeys(methods + parameters))
            raise ConfigError(f"no such method or parameter here; {advice}", "labels", name)


def _experiment_shown(
    given: TableSection | FigureSection, experiments: dict[str, Experiment], is_audit: bool
) -> Experiment | None:
    """Return the experiment that a view names. A study's only experiment need not be named.

    Someone who audits the paper may delete one of its experiments and leave its views in the
    config. The result is then None, and the view is dropped.
    """
    name = given.experiment
    if not name and isinstance(given, FigureSection) and given.experiments:
        name = given.experiments[0]
    elif not name and len(experiments) == 1:
        (name,) = experiments
    if name and name in experiments:
        return experiments[name]
    if name and is_audit:
        return None
    raise ConfigError(f"name one of the experiments; {suggest(name, experiments)}", "experiment")


def _population_table(view: View, given: TableSection, folder: Path) -> View:
    generators = expand_distributions(given.distributions, folder)
    with under_key("distributions"):
        if not generators or any(each.sampler and not each.marginal for each in generators):
            raise InputError("list the scipy distributions, mixtures or data to tabulate")
        if any(each.rounding_step for each in generators):
            raise InputError("population values are those before rounding; remove `round`")
        check_labels_differ(generators)
    return replace(view, sources=generators, statistics=view.statistics or _POPULATION_STATISTICS)


def _with_map_keys(view: View, given: FigureSection, experiments: dict[str, Experiment]) -> View:
    """Check `experiments` and `highlight`, which only a map has, and add them to the view."""
    if given.experiment and given.experiments:
        raise ConfigError("give `experiment` or `experiments`, not both", "experiments")
    for i, name in enumerate(given.experiments):
        if name not in experiments:
            raise ConfigError(f"no such experiment; {suggest(name, experiments)}", "experiments", i)
    view = replace(view, further=[experiments[name] for name in given.experiments[1:]])
    methods = [name for experiment in view.experiments for name in experiment.estimators.methods]
    for i, name in enumerate(given.highlight):
        if name not in methods:
            raise ConfigError(f"no such method here; {suggest(name, methods)}", "highlight", i)
    return replace(view, highlight=given.highlight)


def _horizontal_axis(wanted: str, experiment: Experiment) -> str:
    """Return the full name of the setting that `against` names: distribution.df for df."""
    axes = list(dict.fromkeys([*experiment.swept, "n", "distribution", "contamination"]))
    for axis in axes:
        if wanted in (axis, axis.rpartition(".")[2]):
            return axis
    raise ConfigError(f"the experiment does not sweep this; {suggest(wanted, axes)}", "against")


def _check_experiment_suffices(view: View, experiment: Experiment) -> None:
    """Refuse a view that shows something which its experiment does not compute."""
    estimators = experiment.estimators
    for i, name in enumerate(view.statistics):
        # A figure of influence computes its own statistics from the experiment's samples.
        if view.kind != "influence" and name not in estimators.statistics:
            raise ConfigError("add this to the experiment's statistics too", "statistics", i)
    if view.kind in ("influence", "breakdown") and not (view.statistics or estimators.statistics):
        raise InputError(f"the kind {view.kind!r} shows statistics; add some to the experiment")
    if view.kind == "breakdown" and "fraction" not in experiment.swept:
        raise InputError("the kind 'breakdown' needs an experiment that sweeps a fraction")
    if view.kind == "influence":
        values = view.samples * sum(scenario.n for scenario in experiment.scenarios)
        if values > _MAX_INFLUENCE_VALUES:
            message = f"samples × sample sizes is past the limit of {_MAX_INFLUENCE_VALUES:,}"
            raise ConfigError(f"{message}; lower either", "samples")

    needs = [MEASURES[name].needs for name in view.measures]
    needs_intervals = view.kind == "zip" or "intervals" in needs
    if needs_intervals and not any(quantity.has_interval for quantity in estimators.quantities):
        raise InputError("this needs intervals; add `intervals: true` to the experiment")
    if "test" in needs and not experiment.test:
        raise ConfigError("this needs a `test` in the experiment", "measures")
    if "baseline" in needs and not experiment.baseline:
        raise ConfigError("efficiency needs a `baseline` method in the experiment", "measures")

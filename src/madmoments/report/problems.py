"""Say in words what went wrong in an experiment, for the report and the run's final message."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from madmoments.report.labels import join_with_and
from madmoments.study.design import Experiment, Quantity, View
from madmoments.study.simulation.calls import replay_command
from madmoments.study.summary.record import SummaryRow

_MOST_NAMES = 6  # of methods in one line; the rest are counted
_ASK_FOR_KIND = "Say what each function measures with `kind: scale`, `location` or `shape`."
_NUMBER = re.compile(r"\d[\d,.]*")


class _Incidents(NamedTuple):
    """One method's failures, or its warnings, in one scenario."""

    replications: int  # how many had one
    first: int  # the first of those replications, counted from 1
    message: str  # of the first


def describe_problems(
    experiment: Experiment,
    rows: list[SummaryRow],
    config: str | None,
    overrides: Mapping[str, object] = {},
    views: Sequence[View] = (),
) -> list[str]:
    """Return a line for each problem. One that several methods or scenarios share has one line.

    A method may have failed, warned or given no interval, or its row of the summary may carry a
    warning. The command that replays a failure needs `config`, which is the config's path, and
    `overrides`, which holds the keys of it that the run replaced. `views` are the study's tables
    and figures.
    """
    # The key is what happened and its first message. The value holds each method's incidents.
    shared: dict[tuple[str, str], dict[str, dict[str, _Incidents]]] = {}
    for method in experiment.estimators.methods:
        failures, warnings = _incidents([row for row in rows if row.method == method])
        # The null samples of a test give only its critical values and its size. Failures can bias
        # those, whereas the other problems concern measures that nobody is shown.
        if experiment.serves:
            warnings = {}
        for verb, by_scenario in (("failed", failures), ("gave a warning", warnings)):
            if by_scenario:
                message = next(iter(by_scenario.values())).message
                shared.setdefault((verb, message), {})[method] = by_scenario

    problems = []
    for (verb, _), by_method in shared.items():
        incidents = _describe_incidents(experiment, by_method, config, overrides)
        problems.append(f"{_listed(by_method)} {verb} {incidents}")
    if not experiment.serves:
        problems += _missing_intervals(experiment, rows)
        problems += _warnings_of_rows(rows)
        problems += _mixed_variances(experiment, rows, views)
        problems += _missing_efficiencies(experiment)
    return [f"{experiment.name}: {problem}" for problem in problems]


def _incidents(rows: list[SummaryRow]) -> tuple[dict[str, _Incidents], dict[str, _Incidents]]:
    """Return one method's failures and its warnings, each by scenario."""
    # A method has a row for each parameter. Keeping one for each scenario counts a failure once.
    failures = {}
    warnings = {}
    for row in rows:
        if row.first_failure:
            failures[row.scenario] = _Incidents(row.failures, row.first_failure, row.error)
        if row.first_warning:
            warnings[row.scenario] = _Incidents(
                row.warnings, row.first_warning, row.warning_message
            )
    return failures, warnings


def _missing_intervals(experiment: Experiment, rows: list[SummaryRow]) -> Iterator[str]:
    methods = list(dict.fromkeys(row.method for row in rows if row.missing_intervals))
    if methods:
        missing = sum(row.missing_intervals for row in rows)
        total = experiment.replications * sum(row.method in methods for row in rows)
        yield (
            f"{missing:,} of the {total:,} estimates of {_listed(methods)} "
            "have no finite interval, and are left out of coverage, width and the SE ratio."
        )


def _warnings_of_rows(rows: list[SummaryRow]) -> Iterator[str]:
    """Yield a line for each of the rows' warnings. Those that differ only in numbers share one."""
    alike: dict[str, list[tuple[SummaryRow, str]]] = {}
    for row in rows:
        for warning in row.warning.split("; "):
            if warning:
                alike.setdefault(_NUMBER.sub("", warning), []).append((row, warning))

    for (first, warning), *others in alike.values():
        line = f"for {first.method} in {first.scenario}, {warning}."
        if others:
            methods = _listed(row.method for row, _ in others)
            count = "1 more row" if len(others) == 1 else f"{len(others):,} more rows"
            line += f" The summary has such a warning in {count}, for {methods}."
        yield line


def _mixed_variances(
    experiment: Experiment, rows: list[SummaryRow], views: Sequence[View]
) -> Iterator[str]:
    """Yield a line if `n_variance` is shown for scales and for functions that might be scales."""
    is_shown = any(
        "n_variance" in view.measures and view.experiment == experiment for view in views
    )
    if not is_shown or not any(row.n_variance_form == "relative" for row in rows):
        return
    unknown = [quantity.method for quantity in _of_unknown_kind(experiment)]
    if unknown:
        yield (
            "n × variance is divided by the squared mean for the scales, but not for "
            f"{_listed(unknown)}. {_ASK_FOR_KIND}"
        )


def _missing_efficiencies(experiment: Experiment) -> Iterator[str]:
    """Yield a line if a function gets no efficiency because it has no `estimates` and no `kind`."""
    if not experiment.baseline:
        return
    estimators = experiment.estimators
    baselines = set(experiment.baseline.values())
    without_estimates_key = [
        each.name for each in estimators.user_estimators if not each.has_stated_estimands
    ]
    left_out = []
    for quantity in _of_unknown_kind(experiment):
        if quantity.method not in without_estimates_key:
            continue
        # Sweeping an option turns one function into several methods of one kind. If one of them is
        # the baseline, they are compared with each other and need no warning.
        same_kind = {each.method for each in estimators.quantities if each.kind == quantity.kind}
        is_compared = len(same_kind) > 1 and bool(same_kind & baselines)
        if not is_compared:
            left_out.append(quantity.method)
    if left_out:
        yield (
            f"no efficiency compares {_listed(left_out)} with the other methods. {_ASK_FOR_KIND}"
        )


def _of_unknown_kind(experiment: Experiment) -> Iterator[Quantity]:
    """Yield each quantity that a user's function estimates, if its kind is not known."""
    own_methods = [estimator.name for estimator in experiment.estimators.user_estimators]
    for quantity in experiment.estimators.quantities:
        # An estimand whose kind is not known is a kind of its own.
        has_no_kind = quantity.kind == quantity.parameter and quantity.kind not in ("loc", "scale")
        if quantity.method in own_methods and has_no_kind and not quantity.is_p_value:
            yield quantity


def _listed(methods: Iterable[str]) -> str:
    return join_with_and(methods, _MOST_NAMES, "other methods")


def _describe_incidents(
    experiment: Experiment,
    by_method: dict[str, dict[str, _Incidents]],
    config: str | None,
    overrides: Mapping[str, object],
) -> str:
    """Say how often something happened, and give the command that replays its first time."""
    count = 0
    for by_scenario in by_method.values():
        count += sum(incidents.replications for incidents in by_scenario.values())
    total = experiment.replications * len(experiment.scenarios) * len(by_method)
    of_first_method = next(iter(by_method.values()))
    scenario, incidents = next(iter(of_first_method.items()))
    description = f"in {count:,} of {total:,} replications, first with “{incidents.message}”."
    if config is None:  # `simulate` has no config file to replay
        return description
    command = replay_command(config, experiment.name, scenario, incidents.first, overrides)
    return f"{description} To see that one: {command}"

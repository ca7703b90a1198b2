"""Say in words what went wrong in an experiment, for the report and the run's final message."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from madmoments.study.design import Experiment
from madmoments.study.simulation.calls import replay_command
from madmoments.study.summary.record import SummaryRow


class _Incidents(NamedTuple):
    """One method's failures, or its warnings, in one scenario."""

    replications: int  # how many had one
    first: int  # the first of those replications, counted from 1
    message: str  # of the first


def describe_problems(
    experiment: Experiment,
    rows: list[SummaryRow],
    config: str,
    overrides: Mapping[str, object] = {},
) -> list[str]:
    """Return a line for each kind of problem that each method had.

    A method may have failed, warned or given no interval, or its row of the summary may carry a
    warning. The command that replays a failure needs `config`, which is the config's path, and
    `overrides`, which holds the keys of it that the run replaced.
    """
    lines = []
    for method in experiment.estimators.methods:
        method_rows = [row for row in rows if row.method == method]
        for problem in _problems_of_method(experiment, method, method_rows, config, overrides):
            lines.append(f"{experiment.name}: {problem}")
    return lines


def _problems_of_method(
    experiment: Experiment,
    method: str,
    rows: list[SummaryRow],
    config: str,
    overrides: Mapping[str, object],
) -> Iterator[str]:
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
    if failures:
        incidents = _describe_incidents(experiment, failures, config, overrides)
        yield f"{method} failed {incidents}"
    if warnings:
        incidents = _describe_incidents(experiment, warnings, config, overrides)
        yield f"{method} gave a warning {incidents}"

    if missing := sum(row.missing_intervals for row in rows):
        yield (
            f"{missing:,} of the {experiment.replications * len(rows):,} estimates of {method} "
            "have no finite interval, and are left out of coverage, width and the SE ratio."
        )

    if doubtful := [row for row in rows if row.warning]:
        first, *others = doubtful
        more = f"; {len(others)} more of its rows have a warning in the summary" if others else ""
        yield f"for {method} in {first.scenario}, {first.warning}{more}."


def _describe_incidents(
    experiment: Experiment,
    by_scenario: dict[str, _Incidents],
    config: str,
    overrides: Mapping[str, object],
) -> str:
    """Say how often something happened, and give the command that replays its first time."""
    count = sum(incidents.replications for incidents in by_scenario.values())
    total = experiment.replications * len(experiment.scenarios)
    scenario, incidents = next(iter(by_scenario.items()))
    command = replay_command(config, experiment.name, scenario, incidents.first, overrides)
    return (
        f"in {count:,} of {total:,} replications, first with “{incidents.message}”. "
        f"To see that one: {command}"
    )

"""What went wrong in an experiment, in words, with the command that shows it."""

from collections.abc import Iterator

from madmoments.study.design import Experiment
from madmoments.study.simulation.calls import replay_command
from madmoments.study.summary.record import SummaryRow

_EVENTS = (  # the summary's columns for the count, the first replication and its message
    ("failed", "failures", "first_failure", "error"),
    ("gave a warning", "warnings", "first_warning", "warning_message"),
)


def troubles(experiment: Experiment, rows: list[SummaryRow], config: str) -> list[str]:
    """A line for each method that failed, warned or lacks intervals, or whose MSE is unsteady."""
    return [
        f"{experiment.name}: {line}"
        for method in experiment.estimators.methods
        for line in _of_method(experiment, [r for r in rows if r.method == method], config)
    ]


def _of_method(experiment: Experiment, rows: list[SummaryRow], config: str) -> Iterator[str]:
    method, total = rows[0].method, experiment.replications * len(experiment.scenarios)
    for event, count, first, message in _EVENTS:
        if found := list({row.scenario: row for row in rows if getattr(row, count)}.values()):
            yield (
                f"{method} {event} in {sum(getattr(row, count) for row in found):,} of {total:,} "
                f"replications, first with “{getattr(found[0], message)}”. To see that one: "
                + replay_command(
                    config, experiment.name, found[0].scenario, getattr(found[0], first)
                )
            )
    if missing := sum(row.missing_intervals for row in rows):
        yield (
            f"{missing:,} of the {experiment.replications * len(rows):,} estimates of {method} "
            "have no finite interval, and are left out of coverage, width and the SE ratio."
        )
    if unsteady := [row for row in rows if row.warning]:
        others = f", and likewise in {len(unsteady) - 1} more rows" * (len(unsteady) > 1)
        yield f"for {method} in {unsteady[0].scenario}, {unsteady[0].warning}{others}."

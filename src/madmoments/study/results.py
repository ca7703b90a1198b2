"""Where an experiment's estimates and summary are read from: an output folder, or memory.

The summary and the figures ask `current_results` for their numbers, and so need not know which of
the two holds them. A job of the pipeline reads the output folder in which it runs. `simulate` and
the `plot` methods name another source with `reading_from`.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

import numpy as np

from madmoments.arrays import Floats
from madmoments.study.design import Experiment, ReplicationResults, Scenario
from madmoments.study.files import summary_file
from madmoments.study.store import parquet
from madmoments.study.store.parquet import WarningCount


class ResultsSource(Protocol):
    """The estimates and the summaries of experiments. Replications are counted from 0."""

    def read_chunks(
        self, experiment: Experiment, scenario: Scenario, columns: list[str]
    ) -> Iterator[Floats]:
        """Yield a scenario's estimates as arrays of shape (columns, replications).

        Every array but the last has `parquet.CHUNK_ROWS` replications, so that sums are rounded
        alike for every source.
        """

    def error_of(
        self, experiment: Experiment, scenario: Scenario, method: str, replication: int
    ) -> str:
        """Return the message with which a method failed in a replication, if it left one."""

    def warnings_of(self, experiment: Experiment, scenario: Scenario) -> dict[str, WarningCount]:
        """Count the warnings in a scenario, for each method that raised any."""

    def summary_csv(self, experiment: Experiment) -> bytes:
        """Return the experiment's summary, as the contents of `summary.csv`."""


@dataclass(frozen=True)
class StoredResults:
    """The `ResultsSource` that reads a study's output folder."""

    folder: Path = Path()

    def read_chunks(
        self, experiment: Experiment, scenario: Scenario, columns: list[str]
    ) -> Iterator[Floats]:
        return parquet.read_chunks(experiment, scenario, columns, self.folder)

    def error_of(
        self, experiment: Experiment, scenario: Scenario, method: str, replication: int
    ) -> str:
        return parquet.error_of(experiment, scenario, method, replication, self.folder)

    def warnings_of(self, experiment: Experiment, scenario: Scenario) -> dict[str, WarningCount]:
        return parquet.warnings_of(experiment, scenario, self.folder)

    def summary_csv(self, experiment: Experiment) -> bytes:
        return (self.folder / summary_file(experiment.name)).read_bytes()


@dataclass(frozen=True)
class MemoryResults:
    """The `ResultsSource` that `simulate` fills."""

    estimates: dict[tuple[str, str], ReplicationResults] = field(default_factory=dict)
    """All the replications, by the experiment's name and the scenario's slug."""
    summaries: dict[str, bytes] = field(default_factory=dict)
    """The summaries as CSV, by the experiment's name."""

    def read_chunks(
        self, experiment: Experiment, scenario: Scenario, columns: list[str]
    ) -> Iterator[Floats]:
        values = self.estimates[experiment.name, scenario.slug].columns
        for start in range(0, experiment.replications, parquet.CHUNK_ROWS):
            yield np.array([values[name][start : start + parquet.CHUNK_ROWS] for name in columns])

    def error_of(
        self, experiment: Experiment, scenario: Scenario, method: str, replication: int
    ) -> str:
        return self.estimates[experiment.name, scenario.slug].errors[method].get(replication, "")

    def warnings_of(self, experiment: Experiment, scenario: Scenario) -> dict[str, WarningCount]:
        counts = {}
        for method, messages in self.estimates[experiment.name, scenario.slug].warnings.items():
            if messages:
                first = min(messages)
                counts[method] = WarningCount(len(messages), first, messages[first])
        return counts

    def summary_csv(self, experiment: Experiment) -> bytes:
        return self.summaries[experiment.name]


_source: ContextVar[ResultsSource | None] = ContextVar("results_source", default=None)


def current_results() -> ResultsSource:
    """Return the source that `reading_from` has named, or else the current folder's results."""
    return _source.get() or StoredResults()


@contextmanager
def reading_from(source: ResultsSource) -> Iterator[None]:
    """Make the summary and the figures read from `source`, within this block."""
    token = _source.set(source)
    try:
        yield
    finally:
        _source.reset(token)

"""`simulate`: one experiment, computed in memory from Python's own functions and distributions.

It checks its keys, draws its samples and summarises its estimates with the same code as the
pipeline, and so gives the same numbers. It writes no results and reuses none.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from contextlib import redirect_stderr
from dataclasses import dataclass
from io import StringIO
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa
from joblib import cpu_count

from madmoments.errors import InputError, MomentWarning
from madmoments.study.config.unroll import read_experiment, read_figure
from madmoments.study.design import Experiment
from madmoments.study.presentation import plot_view, problems_of
from madmoments.study.results import MemoryResults, reading_from
from madmoments.study.simulation import plugins
from madmoments.study.simulation.estimators import apply_estimators
from madmoments.study.simulation.in_memory import (
    check_memory,
    compute_estimates,
    keeping_random_state,
)
from madmoments.study.simulation.streams import blocks
from madmoments.study.simulation.trials import trials
from madmoments.study.store import parquet
from madmoments.study.store.shards import Shard
from madmoments.study.summary.csv_file import parse_cells, read_summary, summary_text
from madmoments.study.summary.record import SummaryRow

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A result is displayed with these columns of its summary, apart from any that say nothing.
_SHOWN_LABELS = ["distribution", "n", "contamination", "fraction", "method", "parameter"]
_SHOWN_NUMBERS = ["truth", "mean", "bias", "bias_mcse", "sd", "rmse", "coverage", "efficiency"]
_SHOWN_FOR_A_TEST = ["size", "size_mcse", "rejection", "rejection_mcse"]
_MOST_ROWS_SHOWN = 40


@dataclass(frozen=True, repr=False, eq=False)
class SimulationResults:
    """The results of `simulate`. They display as a short table.

    Attributes
    ----------
    summary : pandas.DataFrame
        A row for each scenario, method and parameter, with the columns of a study's `summary.csv`.
        docs/outputs.md describes them.
    """

    summary: pd.DataFrame
    _experiment: Experiment
    _results: MemoryResults

    def estimates(self) -> pd.DataFrame:
        """Return every estimate, laid out as a stored study's are.

        Returns
        -------
        pandas.DataFrame
            A row for each replication of each scenario, and a column for each estimate.
        """
        experiment = self._experiment
        columns = parquet.result_columns(experiment)
        tables = []
        for scenario in sorted(experiment.scenarios, key=lambda scenario: scenario.slug):
            whole = Shard(scenario, 0, experiment.replications, Path())
            results = self._results.estimates[experiment.name, scenario.slug]
            tables.append(parquet.as_table(whole, columns, results))
        return pa.concat_tables(tables).to_pandas()

    def plot(self, **keys: Any) -> Figure:
        """Draw the results, as a study's report would.

        Parameters
        ----------
        **keys
            The keys of a figure in a config, such as `kind`, `measures`, `against`, `parameters`,
            `labels` and `size`. docs/studies.md lists them.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which you can edit further and save with its `savefig`.

        Raises
        ------
        InputError
            If a key is faulty, or asks for something that was not computed.
        """
        with keeping_random_state():  # a figure of influence draws samples
            return plot_view(read_figure(keys, self._experiment), self._results)

    def __repr__(self) -> str:
        table = self._short_table().to_string(**self._table_format())
        return f"{table}\n{self._caption()}"

    def _repr_html_(self) -> str:
        table = self._short_table().to_html(**self._table_format())
        return f"{table}<p>{self._caption()}</p>"

    def _short_table(self) -> pd.DataFrame:
        numbers = _SHOWN_FOR_A_TEST if self._experiment.test else _SHOWN_NUMBERS
        table = self.summary[[*_SHOWN_LABELS, *numbers, "failures"]].dropna(axis=1, how="all")
        if (table["contamination"] == "none").all():
            table = table.drop(columns=["contamination", "fraction"])
        if (table["parameter"] == table["method"]).all():
            table = table.drop(columns="parameter")
        if not table["failures"].any():
            table = table.drop(columns="failures")
        return table

    @staticmethod
    def _table_format() -> dict[str, Any]:
        return {
            "index": False,
            "na_rep": "",
            "float_format": "{:.4g}".format,
            "max_rows": _MOST_ROWS_SHOWN,
        }

    def _caption(self) -> str:
        replications = self._experiment.replications
        return f"Replications: {replications:,}. Every measure and its error is in .summary."


def simulate(
    *,
    distributions: object,
    sample_sizes: object,
    statistics: object = None,
    estimators: Mapping[str, object] | None = None,
    replications: int = 10_000,
    seed: int = 1,
    cores: int | None = None,
    **keys: object,
) -> SimulationResults:
    """Run one simulation experiment in memory, and return its summary and estimates.

    The arguments are the keys of an experiment in a config, which docs/studies.md describes, and
    the same seed gives the same numbers as `run_study`. An array, a range or a tuple can stand for
    a list. Nothing is stored, so every call uses your functions and data as they are now.

    Parameters
    ----------
    distributions : str, dict, scipy distribution, function, or a list of these
        Where the samples come from. A scipy distribution may be frozen, as ``stats.t(3)`` is, or a
        random variable, as ``stats.Normal()`` is. A function is a sampler, and is called as
        ``function(rng, size)``.
    sample_sizes : int or list of int
        The number of values in each sample.
    statistics : str or list of str, optional
        The names of built-in statistics, such as "median".
    estimators : dict, optional
        Your own estimators, by name. Each is a function of one sample, or a dict that has the
        function under "function" and further keys such as "estimates" and "vectorized".
    replications : int, default 10_000
        The number of samples in each scenario.
    seed : int, default 1
        The seed from which every sample is derived.
    cores : int, optional
        The most cores to use. The default is all of them, although short work stays in this
        process. The results do not depend on it.
    **keys
        Any other keys of an experiment: `contamination`, `fit`, `intervals`, `baseline`, `test`,
        `slices` and `title`.

    Returns
    -------
    SimulationResults
        Its `summary` is a DataFrame of the measures of performance, its `estimates()` gives the
        estimates of each replication, and its `plot()` returns a matplotlib figure.

    Raises
    ------
    InputError
        If an argument is faulty, or the estimates would not fit in memory.

    Warns
    -----
    MomentWarning
        If an estimator failed or warned, or a measure should not be trusted. The first failure of
        each of your functions comes with its traceback.

    See Also
    --------
    run_study : Stores its estimates, can be resumed, and writes a report.

    Examples
    --------
    The midrange of n standard uniform values has a variance of 1 / (2(n + 1)(n + 2)). For n = 10,
    its root mean squared error is therefore 0.06.

    >>> import madmoments as mm
    >>> from scipy import stats
    >>> midrange = {"function": lambda x: (x.min() + x.max()) / 2, "estimates": "median"}
    >>> result = mm.simulate(
    ...     distributions=stats.uniform(),
    ...     sample_sizes=10,
    ...     statistics="mean",
    ...     estimators={"midrange": midrange},
    ...     replications=2000,
    ... )
    >>> result.summary[["method", "truth", "rmse"]].round(2)
         method  truth  rmse
    0      mean    0.5  0.09
    1  midrange    0.5  0.06
    """
    plugins.refuse_while_loading()
    if cores is not None and not (isinstance(cores, Integral) and cores >= 1):
        raise InputError(f"cores must be a whole number of at least 1, not {cores!r}")
    keys |= {"distributions": distributions, "sample_sizes": sample_sizes}
    keys["replications"] = replications
    if statistics is not None:
        keys["statistics"] = statistics
    if estimators is not None:
        keys["estimators"] = estimators

    plugins.forget_loaded_files()
    with keeping_random_state():
        experiment, doubts = read_experiment(keys, seed)
        experiments = [*experiment.null_experiments, experiment]
        check_memory(experiments)
        for each in experiments:
            doubts += [trial() for trial in trials(each).values()]
        results = MemoryResults(compute_estimates(experiments, cores or cpu_count()))
        with reading_from(results):
            for each in experiments:
                results.summaries[each.name] = summary_text(each).encode()
                rows = read_summary(each)
                doubts += problems_of(each, rows)
                doubts += _first_tracebacks(each, rows)
    for doubt in dict.fromkeys(doubts):
        if doubt:
            message = doubt.removeprefix(f"{experiment.name}: ")
            warnings.warn(message, MomentWarning, stacklevel=2)
    summary = pd.DataFrame(parse_cells(results.summaries[experiment.name]))
    return SimulationResults(summary, experiment, results)


def _first_tracebacks(experiment: Experiment, rows: list[SummaryRow]) -> Iterator[str]:
    """Repeat each method's first failure, and yield the traceback if the user's code raised one."""
    if not experiment.plugins:
        return
    seen_errors = set()
    seen_methods = set()
    for row in rows:
        if not row.first_failure or row.method in seen_methods:
            continue
        seen_methods.add(row.method)
        if row.error.startswith("sampler: ") and row.error in seen_errors:
            continue  # a sampler's failure is the same for every method
        seen_errors.add(row.error)
        if text := _traceback_of(experiment, row, row.first_failure):
            place = f"replication {row.first_failure} of {row.scenario}"
            yield f"{row.method} failed in {place}:\n{text}"


def _traceback_of(experiment: Experiment, row: SummaryRow, replication: int) -> str:
    """Compute one replication again, counted from 1, and return the traceback that it prints."""
    printed = StringIO()
    token = plugins.replaying.set(True)
    try:
        with redirect_stderr(printed):
            (block,) = blocks(experiment.scenario(row.scenario), replication - 1, replication)
            apply_estimators(experiment.estimators.only([row.method]), block)
    finally:
        plugins.replaying.reset(token)
    # A sampler draws a whole block, and so may fail many times. The first time is enough.
    reason = row.error.removeprefix("sampler: ")
    heading = "Traceback (most recent call last):"
    _, *tracebacks = printed.getvalue().split(heading)
    if not tracebacks or f"{InputError.__module__}.InputError: {reason}" in tracebacks[0]:
        return ""  # the function returned, and the message says what was wrong with its result
    return heading + tracebacks[0].rstrip()

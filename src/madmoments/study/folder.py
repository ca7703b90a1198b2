"""Read the output folder of a finished study into DataFrames, for use in Python."""

from __future__ import annotations

import json
from collections import Counter
from dataclasses import dataclass, field
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa
from pydantic import TypeAdapter

from madmoments.errors import InputError, suggest
from madmoments.output.checksums import checksum, checksum_of_names
from madmoments.study import files
from madmoments.study.design import Study
from madmoments.study.design.text import as_strict_json
from madmoments.study.presentation import plot_view
from madmoments.study.results import StoredResults
from madmoments.study.store.shards import ShardName
from madmoments.study.summary.csv_file import read_cells
from madmoments.study.summary.record import Cell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A study may have no experiments. Its empty summary still needs the columns that are printed.
_OVERVIEW_COLUMNS = ["experiment", "scenario", "method", "replications", "failures"]


@dataclass(frozen=True, repr=False, eq=False)
class StudyResults:
    """The results of a finished study, as `run_study` and `load_study` return them.

    Attributes
    ----------
    folder : pathlib.Path
        The study's output folder.
    title : str
        The study's title.
    summary : pandas.DataFrame
        A row for each experiment, scenario, method and parameter. The column `experiment` comes
        first, and the columns of the experiments' `summary.csv` files follow.
    """

    folder: Path
    title: str
    summary: pd.DataFrame
    # The checksums in provenance.json, by experiment. Earlier versions recorded none.
    _checksums: dict[str, dict[str, str]] = field(default_factory=dict)

    def estimates(self, experiment: str) -> pd.DataFrame:
        """Read every estimate of one experiment. `load_study` has an example.

        Parameters
        ----------
        experiment : str
            The experiment's name in the config. For a test named `power`, the simulations of its
            null hypothesis are named `power.null` and `power.size`.

        Returns
        -------
        pandas.DataFrame
            A row for each replication of each scenario, and a column for each estimate.

        Raises
        ------
        InputError
            If there is no such experiment, or a file of its estimates is missing or cut off.
        """
        names = list(self.summary["experiment"].unique())
        estimates_folder = self.folder / files.estimates_folder(experiment)
        is_null_of_a_test = experiment.rpartition(".")[0] in names and estimates_folder.is_dir()
        if experiment not in names and not is_null_of_a_test:
            raise InputError(f"there is no experiment {experiment!r}; {suggest(experiment, names)}")
        shards = list(estimates_folder.glob("*.parquet"))
        recorded = self._checksums.get(experiment)
        if not shards or (recorded and recorded["shard_names"] != checksum_of_names(shards)):
            raise _incomplete(estimates_folder)
        try:
            table = pd.read_parquet(estimates_folder)
        except pa.ArrowInvalid:
            raise _incomplete(estimates_folder) from None
        return table.sort_values(["scenario", "replication"], ignore_index=True)

    def plot(self, name: str | None = None, **keys: Any) -> Figure:
        """Draw one of the study's figures, or a new figure of one of its experiments.

        Parameters
        ----------
        name : str, optional
            The name of a figure or of an experiment. A study's only experiment need not be named.
        **keys
            The keys of a figure in a config, such as `kind`, `measures`, `labels` and `size`. With
            any of these, `name` is that of an experiment.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which you can edit further and save with its `savefig`.

        Raises
        ------
        InputError
            If the name or a key is faulty, or the folder has changed since it was loaded.
        """
        from madmoments.study.config.unroll import read_figure

        study = self._read_design()
        figures = {view.name: view for view in study.figures}
        experiments = {each.name: each for each in study.experiments if not each.serves}
        if name is None and len(experiments) == 1:
            (name,) = experiments
        if name in figures and not keys:
            view = figures[name]
        elif name in experiments:
            view = read_figure(keys, experiments[name])
        else:
            choices = experiments if keys else figures | experiments
            raise InputError(f"name the experiment or figure to draw; {suggest(name, choices)}")
        try:
            for experiment in view.experiments:
                recorded = self._checksums.get(experiment.name)
                _read_whole_summary(self.folder, experiment.name, recorded)
            return plot_view(view, StoredResults(self.folder))
        except FileNotFoundError:
            raise _incomplete(self.folder / files.RESULTS) from None

    def _read_design(self) -> Study:
        """Read the study as the report was given it, which needs none of the user's code."""
        path = self.folder / files.design_file("report", "all")
        try:
            study = read_study(self.folder)
        except (FileNotFoundError, ValueError, KeyError):
            raise _incomplete(path) from None
        # A later run with another config writes its design before it has any results.
        config, _ = _read_provenance(self.folder / files.PROVENANCE)
        if as_strict_json(study.config) != config:
            raise _incomplete(path)
        return study

    def __repr__(self) -> str:
        return f"{self.title}, in {self.folder}\n{self._overview().to_string()}"

    def _repr_html_(self) -> str:
        report = escape(str(self.folder / files.REPORT))
        return f"<b>{escape(self.title)}</b>{self._overview().to_html()}<p>Report: {report}</p>"

    def _overview(self) -> pd.DataFrame:
        """Return a line for each experiment, with its size and its number of failures."""
        # A method has a row for each parameter, but its failures must be counted only once.
        methods = self.summary.drop_duplicates(["experiment", "scenario", "method"])
        return methods.groupby("experiment", sort=False).agg(
            scenarios=("scenario", "nunique"),
            methods=("method", "nunique"),
            replications=("replications", "max"),
            failures=("failures", "sum"),
        )


def load_study(folder: str | PathLike[str]) -> StudyResults:
    """Read the results that `run_study` or `madmoments run` left in a folder, and run nothing.

    Parameters
    ----------
    folder : str or path
        The study's output folder, which has `results/` in it.

    Returns
    -------
    StudyResults
        Its `summary` is a DataFrame of every measure of performance, and its method
        `estimates(experiment)` reads the estimates behind them. Its `plot()` returns a figure.

    Raises
    ------
    InputError
        If the folder holds no finished study, or a summary has been cut off or altered.

    Examples
    --------
    >>> import tempfile
    >>> import madmoments as mm
    >>> experiment = {"distributions": "norm", "sample_sizes": [10, 20], "statistics": "median"}
    >>> config = {"replications": 50, "experiments": {"medians": experiment}}
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = mm.run_study(config, out=folder, cores=1)
    ...     study = mm.load_study(folder)
    ...     estimates = study.estimates("medians")
    >>> study.summary[["experiment", "n", "method", "truth", "replications"]]
      experiment   n  method  truth  replications
    0    medians  10  median    0.0            50
    1    medians  20  median    0.0            50
    >>> len(estimates)
    100
    """
    folder = Path(folder).resolve()
    rows = []
    try:
        config, checksums = _read_provenance(folder / files.PROVENANCE)
        for name in config.get("experiments", {}):
            for cells in _read_whole_summary(folder, name, checksums.get(name)):
                rows.append({"experiment": name, **cells})
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{folder} holds no finished study; name the folder that has results/ in it, "
            "or run the study to its end"
        ) from None
    summary = pd.DataFrame(rows) if rows else pd.DataFrame([], columns=_OVERVIEW_COLUMNS)
    return StudyResults(folder, config.get("title", "Simulation study"), summary, checksums)


def read_study(folder: Path) -> Study:
    """Read the study that last ran, or is running, in a folder. The report's design holds it."""
    design = json.loads((folder / files.design_file("report", "all")).read_bytes())
    return TypeAdapter(Study).validate_python(design["subject"])


def _read_provenance(path: Path) -> tuple[dict[str, Any], dict[str, dict[str, str]]]:
    """Return the config and the checksums that a finished run recorded."""
    try:
        record = json.loads(path.read_bytes())
        return record["config"], record.get("checksums", {})
    except (ValueError, KeyError, TypeError):
        raise _incomplete(path) from None


def _read_whole_summary(
    folder: Path, experiment: str, recorded: dict[str, str] | None
) -> list[dict[str, Cell]]:
    """Read an experiment's summary, or raise an error if it is not the one that the run wrote."""
    path = folder / files.summary_file(experiment)
    if recorded:
        if checksum(path) != recorded["summary"]:
            raise _incomplete(path)
        return read_cells(path)

    # An earlier version recorded no checksum. The summary must then end with a whole line, and
    # have as many rows for each scenario with stored estimates as for any other.
    if not path.read_bytes().endswith(b"\n"):
        raise _incomplete(path)
    try:
        lines = read_cells(path)
    except pa.ArrowInvalid:
        raise _incomplete(path) from None
    rows_of_scenario = Counter(line["scenario"] for line in lines)
    shards = (folder / files.estimates_folder(experiment)).glob("*.parquet")
    scenarios = {ShardName.parse(shard).slug for shard in shards} | set(rows_of_scenario)
    if not lines or len({rows_of_scenario[scenario] for scenario in scenarios}) > 1:
        raise _incomplete(path)
    return lines


def _incomplete(path: Path) -> InputError:
    return InputError(
        f"{path} is incomplete, or has changed since the study finished; "
        "run the study again, which rebuilds it"
    )

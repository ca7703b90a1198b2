"""A finished study's folder, as DataFrames."""

import json
from dataclasses import dataclass
from html import escape
from os import PathLike
from pathlib import Path

import pandas as pd

from madmoments.errors import InputError, suggest
from madmoments.study import files
from madmoments.study.summary.rows import read_cells


@dataclass(frozen=True, repr=False, eq=False)
class StudyResults:
    folder: Path
    title: str
    summary: pd.DataFrame  # every experiment's rows, after an `experiment` column

    def estimates(self, experiment: str) -> pd.DataFrame:
        """A row for each replication of each scenario."""
        names = list(self.summary["experiment"].unique())
        is_stored = (self.folder / files.estimates_folder(experiment)).is_dir()
        if experiment not in names and not (is_stored and experiment.rpartition(".")[0] in names):
            raise InputError(f"there is no experiment {experiment!r}; {suggest(experiment, names)}")
        table = pd.read_parquet(self.folder / files.estimates_folder(experiment))
        return table.sort_values(["scenario", "replication"], ignore_index=True)

    def __repr__(self) -> str:
        return f"{self.title}, in {self.folder}\n{self._overview().to_string()}"

    def _repr_html_(self) -> str:
        report = escape(str(self.folder / files.REPORT))
        return f"<b>{escape(self.title)}</b>{self._overview().to_html()}<p>Report: {report}</p>"

    def _overview(self) -> pd.DataFrame:
        methods = self.summary.drop_duplicates(["experiment", "scenario", "method"])
        return methods.groupby("experiment", sort=False).agg(
            scenarios=("scenario", "nunique"),
            methods=("method", "nunique"),
            replications=("replications", "max"),
            failures=("failures", "sum"),
        )


def load_study(folder: str | PathLike[str]) -> StudyResults:
    """The results that `run_study` or `madmoments run` left in a folder; see `run_study`."""
    folder = Path(folder).resolve()
    try:
        config = json.loads((folder / files.PROVENANCE).read_bytes())["config"]
        rows = [
            {"experiment": name} | row
            for name in config.get("experiments", {})
            for row in read_cells(folder / files.summary_file(name))
        ]
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{folder} holds no finished study; name the folder that has results/ in it, "
            "or run the study to its end"
        ) from None
    columns = ["experiment", "scenario", "method", "replications", "failures"]
    summary = pd.DataFrame(rows, columns=None if rows else columns)
    return StudyResults(folder, config.get("title", "Simulation study"), summary)

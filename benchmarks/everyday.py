"""A small study of the kind that a researcher runs every day, against R's SimDesign.

It compares five statistics on t(2) and t(3) samples of 25 and 100 values, in 10,000 replications.
"""

import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

import madmoments as mm
from benchmarks.timing import Row, best_of, faster, in_turns
from benchmarks.workflow import CLONE, CORES, new_folder, run

REPLICATIONS = 10_000
CONFIG = """
experiments:
  everyday:
    distributions: {name: t, df: [2, 3]}
    sample_sizes: [25, 100]
    statistics: [median, phi2, gamma3, tau3, tau4]
"""


def run_simdesign(output: Path) -> float:
    """Run the study in R, and return the seconds that `runSimulation` itself took."""
    script = Path(__file__).with_name("simdesign.R")
    if shutil.which("Rscript"):
        command = ["Rscript", script, str(CORES), output]
        result = subprocess.run(command, capture_output=True, text=True, cwd=output.parent)
        if result.returncode == 0:
            return float(result.stdout.split()[-1])
        print(result.stderr, file=sys.stderr)
    sys.exit("Error: this needs R with SimDesign and lmom; conda-forge has r-simdesign and r-lmom")


def check_agreement(ours: pd.DataFrame, output: Path) -> None:
    """The two draw different samples, so their means must agree within Monte Carlo error."""
    theirs = pd.read_csv(output).set_index(["df", "n"])
    for _, row in ours.iterrows():
        condition = theirs.loc[(row["distribution.df"], row["n"])]
        their_error = condition[f"sd.{row['method']}"] / np.sqrt(REPLICATIONS)
        gap = row["mean"] - condition[f"mean.{row['method']}"]
        assert abs(gap) < 4 * np.hypot(row["mean_mcse"], their_error), row


def simulate() -> pd.DataFrame:
    """Run the study in memory, and return its summary."""
    keys = yaml.safe_load(CONFIG)["experiments"]["everyday"]
    return mm.simulate(**keys, replications=REPLICATIONS, cores=CORES).summary


def rows() -> Iterator[Row]:
    folder = new_folder()
    output = folder / "simdesign.csv"
    run(CONFIG, CLONE, folder)
    ours, theirs = in_turns(3, lambda: run(CONFIG), lambda: run_simdesign(output))
    check_agreement(mm.load_study(folder).summary, output)
    work = "The everyday study by `madmoments run`, with its figure and report"
    yield faster(work, ours, "SimDesign's whole script", theirs)

    # Neither time includes loading libraries. Ours is that of a repeated call, as in a notebook.
    ours, summary = best_of(3, simulate)
    theirs = min(run_simdesign(output) for _ in range(3))
    check_agreement(summary, output)
    yield faster("The everyday study by `simulate`", ours, "SimDesign's `runSimulation`", theirs)

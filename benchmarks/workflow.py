"""Whole runs of the workflow: in an empty folder, and again with nothing to do."""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.peer_in_r import time_in_r
from benchmarks.timing import Row, best_of, faster, in_turns, seconds, within
from madmoments.study.design import DataGenerator, Scenario
from madmoments.study.simulation.streams import blocks, first_samples

CHECKOUT = Path(__file__).parents[1]
CORES = os.cpu_count() or 1
METHODS = ["mle", "medad", "quantile", "mgof"]
SCENARIOS = [Scenario(1, DataGenerator("cauchy", {}), n) for n in (25, 50, 100)]
MILLION, SUBSET = 10**6, 1000
TINY = """
replications: 100
experiments: {e: {distributions: norm, sample_sizes: [10, 20], statistics: median}}
"""
BARE_SNAKEFILE = """
rule touch:
    output: "done"
    shell: "touch done"
"""


class Version(NamedTuple):
    """A copy of madmoments that can be run: the clone's own, or one installed from a wheel."""

    python: str
    environment: dict[str, str]


def _version(python: str, environment: Mapping[str, str]) -> Version:
    """Return a copy that keeps its compiled modules between runs, as a user's copy does."""
    return Version(python, {k: v for k, v in environment.items() if k != "PYTHONDONTWRITEBYTECODE"})


CLONE = _version(sys.executable, os.environ)


def new_folder() -> Path:
    folder = Path(tempfile.mkdtemp())
    atexit.register(shutil.rmtree, folder)
    return folder


@cache
def installed() -> Version:
    folder = new_folder()
    script = CHECKOUT / "tests/wheel/install"
    subprocess.run([script, sys.executable, folder], check=True)
    return _version(str(folder / "venv/bin/python"), os.environ | {"PYTHONPATH": ""})


def table2(replications: int) -> str:
    return (
        f"replications: {replications}\n"
        "experiments: {cauchy: {distributions: cauchy, sample_sizes: [25, 50, 100], "
        f"fit: {{family: cauchy, methods: {METHODS}}}}}}}\n"
    )


@contextmanager
def started(
    config: str = "", version: Version = CLONE, kept: Path | None = None, cores: int = CORES
) -> Iterator[subprocess.Popen]:
    """Start a run of a config's text (by default the paper), in an empty or a `kept` folder."""
    with tempfile.TemporaryDirectory() as empty:
        folder = kept or Path(empty)
        command = [version.python, "-P", "-m", "madmoments", "run", f"--cores={cores}"]
        if config:
            (folder / "study.yaml").write_text(config)
            command.append("study.yaml")
        options = {"cwd": folder, "env": version.environment, "stderr": subprocess.STDOUT}
        with (
            (folder / "output").open("w") as log,
            subprocess.Popen(command, stdout=log, **options) as process,
        ):
            yield process
        if process.returncode:
            sys.exit((folder / "output").read_text())


def run(*arguments: Any, copies: int = 1, **options: Any) -> None:
    with ExitStack() as stack:
        for each in [stack.enter_context(started(*arguments, **options)) for _ in range(copies)]:
            each.wait()


def _run_bare_snakemake(kept: Path | None = None) -> None:
    """Run a workflow of one trivial job. No study that uses Snakemake can be much faster."""
    folder = kept or new_folder()
    (folder / "Snakefile").write_text(BARE_SNAKEFILE)
    command = [CLONE.python, "-m", "snakemake", f"--cores={CORES}"]
    subprocess.run(command, cwd=folder, env=CLONE.environment, capture_output=True, check=True)


def _tiny_study() -> Iterator[Row]:
    ours, floor = in_turns(3, partial(run, TINY), _run_bare_snakemake)
    yield within("A tiny study", ours, "Snakemake with one trivial job", floor)

    # The first turn fills the kept folders, and the later turns find nothing to do.
    in_clone, as_installed, floor = in_turns(
        4,
        partial(run, TINY, CLONE, new_folder()),
        partial(run, TINY, installed(), new_folder()),
        partial(_run_bare_snakemake, new_folder()),
    )
    yield within("Its rerun", in_clone, "Snakemake with nothing to do", floor)
    yield within("Its rerun, installed", as_installed, "in the clone", in_clone)


def _draw_and_sort(part: int) -> None:
    for scenario in SCENARIOS:
        for block in blocks(scenario, part * MILLION // CORES, (part + 1) * MILLION // CORES):
            block.samples.sort(axis=1)


def rows() -> Iterator[Row]:
    yield from _tiny_study()

    paper, _ = best_of(2, run)
    subsets = [np.concatenate(list(first_samples(each, SUBSET))) for each in SCENARIOS]
    in_r = sum(time_in_r(samples, METHODS, CORES) for samples in subsets) * 10_000 / SUBSET
    yield faster("All of `./reproduce`", paper, "Table 2 alone in R†", in_r)

    with ProcessPoolExecutor(CORES) as pool:
        floor, _ = best_of(3, lambda: list(pool.map(_draw_and_sort, range(CORES))))
    work, million = "Table 2 at B = 10⁶", partial(run, table2(MILLION))
    ours, _ = best_of(2, million)
    yield within(work, ours, "drawing and sorting", floor)

    one, both = in_turns(1, partial(million, cores=1), partial(million, cores=1, copies=2))
    two = ours if CORES == 2 else best_of(1, partial(million, cores=2))[0]
    result = f"{one / two:.2f}×; two independent runs get {2 * one / both:.2f}×"
    yield (f"{work}, two cores", seconds(two), "one core", seconds(one), result)

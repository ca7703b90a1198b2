"""Does the work of the Snakefile that is not a rule.

workflow/rules/common.smk creates a `Session` whenever Snakemake reads the Snakefile, even for a dry
run. It calls `Session.start` only when jobs are about to run.
"""

import json
import math
import os
import shutil
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

from madmoments.errors import InputError
from madmoments.output.atomic import write_text
from madmoments.pipeline.failure import one_line_errors
from madmoments.pipeline.inbox import report_planned
from madmoments.pipeline.launcher.interrupts import unwind_when_stopped
from madmoments.pipeline.launcher.locations import (
    CONFIG_VARIABLE,
    OVERRIDES_VARIABLE,
    spare_committed_results,
)
from madmoments.pipeline.processes import collect_garbage_rarely, follow_leader, leader_environment
from madmoments.pipeline.snakefile.lock import claim_folder
from madmoments.pipeline.snakefile.plan import make_plan, read_plan
from madmoments.study import files
from madmoments.study.config.unroll import read_config
from madmoments.study.design import Experiment, Study
from madmoments.study.store.shards import all_shards
from madmoments.study.store.superseded import set_aside_unwanted, stored_files

# Snakemake accepts abbreviated options. These are the shortest spellings of two of them.
_UNLOCK = "--unl"
_DELETE_ALL_OUTPUT = "--delete-a"


class Session:
    """One reading of the Snakefile, which reads the config, locks the folder and plans the jobs.

    The config is the file that the launcher names in the environment, or else Snakemake's
    --configfile (`configs`), or else `default`. `overrides` holds the values of --config. `is_main`
    is false when a cluster's job reads the Snakefile again.

    The rules read two attributes. `plan` lists the jobs and their files. `to_delete` gives each
    experiment's stored shards under --delete-all-output, and is otherwise empty.
    """

    def __init__(
        self, configs: Sequence[Path], default: Path, overrides: Mapping[str, Any], is_main: bool
    ) -> None:
        self.to_delete: dict[str, list[str]] = {}
        if not is_main:  # the main process has made the plan, and a job must change nothing
            self.plan = read_plan()
            return
        follow_leader()
        collect_garbage_rarely()
        with one_line_errors():
            if len(configs) > 1 and CONFIG_VARIABLE not in os.environ:
                raise InputError("configs are not merged; give one, or run each with its own --out")
            path = os.environ.get(CONFIG_VARIABLE) or (configs[0] if configs else default)
            from_launcher = json.loads(os.environ.get(OVERRIDES_VARIABLE, "{}"))
            self._study = read_config(Path(path), {**overrides, **from_launcher})
            spare_committed_results(self._study)
            claim_folder(unlock=_was_given(_UNLOCK))
            self.plan = make_plan(self._study)
        if _was_given(_DELETE_ALL_OUTPUT):
            for experiment in self._study.experiments:
                if paths := stored_files(experiment.name):
                    self.to_delete[experiment.name] = [str(path) for path in paths]
        os.environ.update(leader_environment())

    def start(
        self, submits_jobs: bool, forced: Collection[str], simulations: Collection[tuple[str, int]]
    ) -> None:
        """Try the user's functions, and clear the folder for the jobs that are about to run.

        The estimates of the experiments named in `forced` are deleted. Shards that the study no
        longer needs are set aside. The trials come first, so that a faulty function stops the run
        before anything is lost. `submits_jobs` is true if the jobs go to a cluster.
        `simulations` gives the experiment and the part of each simulation job that will run.
        """
        with one_line_errors():
            shutil.rmtree(files.CALLS, ignore_errors=True)
            for experiment in self._study.experiments:
                try_plugins(self._study, experiment)
            for experiment in self._study.experiments:
                if experiment.name in forced:
                    for path in stored_files(experiment.name):
                        path.unlink()
                set_aside_unwanted(experiment)
            if not self._study.audit:
                files.CLAIMS.unlink(missing_ok=True)
        report_planned(_count_replications(self._study, simulations))
        if submits_jobs:
            unwind_when_stopped()


def _count_replications(study: Study, simulations: Collection[tuple[str, int]]) -> int:
    """Count the replications of some simulation jobs, each given by its experiment and part."""
    count = 0
    for experiment in study.experiments:
        shards = all_shards(experiment)
        parts = math.ceil(len(shards) / study.shards_per_job)
        for part in range(parts):
            if (experiment.name, part) in simulations:
                count += sum(shard.stop - shard.start for shard in shards[part::parts])
    return count


def try_plugins(study: Study, experiment: Experiment) -> None:
    """Try the user's functions on a few samples in a worker, so that a fault shows early.

    A trial that finds a fault raises an error. Any other trial leaves a file with its warning, or
    an empty file. Later runs print the warning again, but do not repeat the trial.
    """
    if not experiment.plugins:
        return
    from madmoments.study.simulation.parallel import Watch, run_parallel
    from madmoments.study.simulation.trials import trials

    trial_of = {files.TRIALS / key: trial for key, trial in trials(experiment).items()}
    tasks = [
        partial(_run_trial, trial, path) for path, trial in trial_of.items() if not path.exists()
    ]
    watch = Watch(study.config_path, experiment.name, study.time_limit, study.overrides)
    list(run_parallel(tasks, 1, watch))
    for path in trial_of:
        if warning := path.read_text("utf-8"):
            print(f"Warning: {experiment.name}: {warning}.", file=sys.stderr)


def _run_trial(trial: Callable[[], str], path: Path) -> None:
    """Run a trial with its printed output sent to a log, and write its warning to `path`."""
    files.LOGS.mkdir(exist_ok=True)
    with (files.LOGS / "trials.log").open("a") as log, redirect_stdout(log):
        write_text(path, trial())


def _was_given(prefix: str) -> bool:
    """Tell whether an argument of Snakemake begins with this prefix.

    We read the command line because Snakemake does not tell a Snakefile which action it is taking.
    """
    return any(argument.startswith(prefix) for argument in sys.argv[1:])

"""Does the work of the Snakefile that is not a rule.

workflow/rules/common.smk creates a `Session` whenever Snakemake reads the Snakefile, even for a dry
run. Creating it changes no file but the lock. The rules ask `Session.design` for each job's design,
and call `Session.start` only when jobs are about to run.
"""

import atexit
import json
import math
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import redirect_stdout, suppress
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NoReturn, TypeVar

from madmoments.errors import InputError
from madmoments.output.atomic import write_text
from madmoments.pipeline.failure import one_line_errors
from madmoments.pipeline.inbox import report_planned
from madmoments.pipeline.launcher.config_reader import read_config
from madmoments.pipeline.launcher.interrupts import unwind_when_stopped
from madmoments.pipeline.launcher.locations import (
    CONFIG_VARIABLE,
    OVERRIDES_VARIABLE,
    spare_committed_results,
)
from madmoments.pipeline.processes import collect_garbage_rarely, follow_leader, leader_environment
from madmoments.pipeline.snakefile.designs import Job
from madmoments.pipeline.snakefile.lock import claim_folder
from madmoments.pipeline.snakefile.plan import make_plan, read_plan, write_plan
from madmoments.study import files
from madmoments.study.design import Experiment, Study
from madmoments.study.store.shards import all_shards, shards_of
from madmoments.study.store.superseded import plugins_tag, set_aside_unwanted, stored_files

T = TypeVar("T")

# Snakemake accepts abbreviated options. These are the shortest spellings of two of them.
_UNLOCK = "--unl"
_DELETE_ALL_OUTPUT = "--delete-a"
_STANDARD_OUTPUT = 1  # its file descriptor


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
        self._is_main = is_main
        if not is_main:  # the main process has made the plan, and a job must change nothing
            self.plan = read_plan()
            return
        follow_leader()
        collect_garbage_rarely()
        with one_line_errors():
            if _was_given(_UNLOCK):
                _unlock_and_exit()
            if len(configs) > 1 and CONFIG_VARIABLE not in os.environ:
                raise InputError("configs are not merged; give one, or run each with its own --out")
            path = os.environ.get(CONFIG_VARIABLE) or (configs[0] if configs else default)
            from_launcher = json.loads(os.environ.get(OVERRIDES_VARIABLE, "{}"))
            self._study = read_config(Path(path), {**overrides, **from_launcher})
            spare_committed_results(self._study)
            claim_folder(unlock=False)
            self.plan, jobs = make_plan(self._study)
        self._jobs = {(job.stage, job.name): job for job in jobs}
        self._designs: dict[Path, Path] = {}  # for each design asked for, where it can be read
        self._has_saved_plan = False
        self._passed_spot_checks: dict[str, bool] = {}  # by the name of the experiment
        if _was_given(_DELETE_ALL_OUTPUT):
            for experiment in self._study.experiments:
                if paths := stored_files(experiment.name):
                    self.to_delete[experiment.name] = [str(path) for path in paths]
        os.environ.update(leader_environment())

    def design(self, stage: str, name: str, is_real_run: bool) -> str:
        """Return the path of a job's design, which is written anew if the job is out of date.

        Only a real run writes in the output folder. For a dry run, a graph or a report, the new
        design goes to a temporary folder, and Snakemake draws the same conclusions from it there.
        """
        if not self._is_main:
            return str(files.design_file(stage, name))
        if (stage, name) not in self._jobs:
            _exit_with(InputError(f"the study has no {stage} job for {name}; check the target"))
        try:
            if is_real_run and not self._has_saved_plan:
                write_plan(self.plan)
                self._renew(self._jobs["report", "all"], is_real_run)  # `read_study` reads this one
                self._has_saved_plan = True
            return str(self._renew(self._jobs[stage, name], is_real_run))
        except (InputError, OSError) as error:
            _exit_with(error)

    def _renew(self, job: Job, is_real_run: bool) -> Path:
        """Write a job's design if the job is out of date, at most once, and return its path."""
        if job.design_file not in self._designs:
            path = job.design_file
            if not job.is_up_to_date() or (is_real_run and self._fails_spot_check(job)):
                if not is_real_run:
                    path = self._temporary_folder.name / path
                job.write_design(path)
            self._designs[job.design_file] = path
        return self._designs[job.design_file]

    def _fails_spot_check(self, job: Job) -> bool:
        """Tell whether a finished simulation job must run again, because a plug-in has changed.

        The job then makes the check for itself, and decides which estimates it computes.
        """
        experiment = job.subject
        if not (job.stage == "simulate" and isinstance(experiment, Experiment)):
            return False
        if experiment.name not in self._passed_spot_checks:
            self._passed_spot_checks[experiment.name] = plugins_are_current(self._study, experiment)
        return not self._passed_spot_checks[experiment.name]

    @cached_property
    def _temporary_folder(self) -> tempfile.TemporaryDirectory[str]:
        """A folder that is deleted when this process exits."""
        folder = tempfile.TemporaryDirectory(prefix="madmoments-")
        atexit.register(folder.cleanup)
        return folder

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
            for warning in self._study.warnings:
                print(f"Warning: {warning}.", file=sys.stderr)
            for experiment in self._study.experiments:
                try_plugins(self._study, experiment)
            for experiment in self._study.experiments:
                if experiment.name in forced:
                    for path in stored_files(experiment.name):
                        path.unlink()
                set_aside_unwanted(experiment)
                _delete_other_indexes(experiment.name, self.plan.indexes[experiment.name])
            if not self._study.audit:
                files.CLAIMS.unlink(missing_ok=True)
        report_planned(_count_replications(self._study, simulations))
        if submits_jobs:
            unwind_when_stopped()


def refuse_use_as_module() -> NoReturn:
    """End a workflow that imports ours with Snakemake's `module` directive.

    A module's paths can be given a prefix, which our jobs would not know of.
    """
    _exit_with(
        InputError(
            "madmoments cannot be a Snakemake module; "
            "call `madmoments run CONFIG --out FOLDER` in a rule's shell command instead"
        )
    )


def _exit_with(error: InputError | OSError) -> NoReturn:
    """Report an error in one line, and end Snakemake at once.

    Snakemake would catch a `SystemExit` that came from a rule's input, and print a traceback.
    """
    with suppress(SystemExit), one_line_errors():
        raise error
    sys.stderr.flush()
    os._exit(1)


def _unlock_and_exit() -> NoReturn:
    """Clear our lock, and exit before Snakemake can clear the locks of every other workflow."""
    claim_folder(unlock=True)  # the lock is emptied as this process exits
    print("Unlocked the folder.", file=sys.stderr)
    sys.exit(0)


def _delete_other_indexes(experiment: str, wanted: Collection[str]) -> None:
    """Delete the indexes that remain from a run that cut the experiment into more jobs."""
    for path in files.index_folder(experiment).glob("*.json"):
        if str(path) not in wanted:
            path.unlink()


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


def plugins_are_current(study: Study, experiment: Experiment) -> bool:
    """Spot-check the stored estimates that depend on plug-ins, and tell whether all pass.

    Snakemake starts no job whose files are up to date, so the check cannot be left to the jobs.
    """
    if not experiment.plugins:
        return True
    from madmoments.study.simulation.parallel import Watch, run_parallel
    from madmoments.study.store.reuse import check_plugins, unrepeatable_warning

    tag = plugins_tag(experiment)
    tasks = []
    for scenario in experiment.scenarios:
        if shards := [shard for shard in shards_of(experiment, scenario) if shard.path.exists()]:
            check = partial(check_plugins, experiment.estimators, shards, tag)
            tasks.append(partial(_without_printing, check))
    watch = Watch(
        study.config_path, experiment.name, study.time_limit, study.overrides, notes_folder=None
    )
    checks = list(run_parallel(tasks, 1, watch))
    if not all(check.is_current for check in checks):
        return False
    if unrepeatable := {method for check in checks for method in check.unrepeatable}:
        print(unrepeatable_warning(experiment.name, unrepeatable), file=sys.stderr)
    return True


def _without_printing(function: Callable[[], T]) -> T:
    """Call a function in a worker, and discard what it and the programs that it starts print."""
    with Path(os.devnull).open("w") as nowhere, redirect_stdout(nowhere):
        os.dup2(nowhere.fileno(), _STANDARD_OUTPUT)
        return function()


def _was_given(prefix: str) -> bool:
    """Tell whether an argument of Snakemake begins with this prefix.

    We read the command line because Snakemake does not tell a Snakefile which action it is taking.
    """
    return any(argument.startswith(prefix) for argument in sys.argv[1:])

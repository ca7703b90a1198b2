"""What the Snakefile does around its rules: choose the config, claim the folder, plan and try."""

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
from madmoments.pipeline.failure import EXIT_EXPLAINED, one_line_errors
from madmoments.pipeline.launcher.interrupts import unwind_when_stopped
from madmoments.pipeline.launcher.locations import CONFIG_VARIABLE, spare_committed_results
from madmoments.pipeline.processes import collect_garbage_rarely, follow_leader, leading
from madmoments.pipeline.snakefile.lock import claim_folder
from madmoments.pipeline.snakefile.plan import make_plan, read_plan
from madmoments.study import files
from madmoments.study.config.unroll import read_config
from madmoments.study.design import Experiment, Study
from madmoments.study.store.shards import set_aside_unwanted, stored_files


class Session:
    def __init__(
        self, configs: Sequence[Path], default: Path, overrides: Mapping[str, Any], is_main: bool
    ) -> None:
        self.to_delete: dict[str, list[str]] = {}  # by experiment
        if not is_main:  # a cluster's job reads the Snakefile again, and must change nothing
            self.plan = read_plan()
            return
        follow_leader()
        collect_garbage_rarely()
        with one_line_errors(EXIT_EXPLAINED):
            if len(configs) > 1 and CONFIG_VARIABLE not in os.environ:
                raise InputError("configs are not merged; give one, or run each with its own --out")
            path = os.environ.get(CONFIG_VARIABLE) or (configs[0] if configs else default)
            self._study = read_config(Path(path), overrides)
            spare_committed_results(self._study)
            claim_folder(unlock=_was_given("--unl"))
            self.plan = make_plan(self._study)
        if _was_given("--delete-a"):
            found = {name: list(map(str, stored_files(name))) for name in self.plan.receipts}
            self.to_delete = {name: paths for name, paths in found.items() if paths}
        os.environ.update(leading())

    def start(self, submits_jobs: bool, forced: Collection[str]) -> None:
        """Clear away what this study would not have made, and the forced experiments' estimates.

        A dry run never gets here.
        """
        with one_line_errors(EXIT_EXPLAINED):
            write_text(files.STARTED, "")
            shutil.rmtree(files.CALLS, ignore_errors=True)
            for experiment in self._study.experiments:
                try_plugins(self._study, experiment)
            for experiment in self._study.experiments:
                for path in stored_files(experiment.name) if experiment.name in forced else []:
                    path.unlink()
                set_aside_unwanted(experiment)
            if not self._study.audit:
                files.CLAIMS.unlink(missing_ok=True)
        if submits_jobs:
            unwind_when_stopped()


def try_plugins(study: Study, experiment: Experiment) -> None:
    """Each trial is made once. Its file keeps any doubt that it raised."""
    if not experiment.plugins:
        return
    from madmoments.pipeline.jobs.workers import Watch, run_parallel
    from madmoments.study.simulation.trials import trials

    found = {files.TRIALS / key: trial for key, trial in trials(experiment).items()}
    tasks = [partial(_try, trial, path) for path, trial in found.items() if not path.exists()]
    list(run_parallel(tasks, 1, Watch(study.config_path, experiment.name, study.time_limit)))
    for doubt in filter(None, (path.read_text("utf-8") for path in found)):
        print(f"Warning: {experiment.name}: {doubt}.", file=sys.stderr)


def _try(trial: Callable[[], str], path: Path) -> None:
    files.LOGS.mkdir(exist_ok=True)
    with (files.LOGS / "trials.log").open("a") as log, redirect_stdout(log):
        write_text(path, trial())


def _was_given(option: str) -> bool:
    """By its shortest spelling. Snakemake shows a Snakefile its settings, but not its actions."""
    return any(each.startswith(option) for each in sys.argv[1:])

"""What the Snakefile does before its rules: choose the config, claim the folder and plan."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from madmoments.errors import InputError
from madmoments.pipeline.failure import EXPLAINED, one_line_errors
from madmoments.pipeline.interrupts import unwind_when_stopped
from madmoments.pipeline.locations import CONFIG_VARIABLE
from madmoments.pipeline.plan import make_plan, read_plan
from madmoments.pipeline.processes import claim_folder, collect_garbage_rarely, follow_leader, lead
from madmoments.study import files
from madmoments.study.config.unroll import read_config
from madmoments.study.store.shards import set_aside_unwanted


class Session:
    def __init__(
        self, configs: Sequence[Path], default: Path, overrides: Mapping[str, Any], is_main: bool
    ) -> None:
        if not is_main:  # a cluster's job reads the Snakefile again, and must change nothing
            self.plan = read_plan()
            return
        follow_leader()
        collect_garbage_rarely()
        with one_line_errors(EXPLAINED):
            if len(configs) > 1:
                raise InputError("configs are not merged; give one, or run each with its own --out")
            path = configs[0] if configs else os.environ.get(CONFIG_VARIABLE, default)
            self._study = read_config(Path(path), overrides)
            claim_folder()
            self.plan = make_plan(self._study)
        lead()

    def start(self, submits_jobs: bool) -> None:
        """Clear away what this study would not have made. A dry run never gets here."""
        if submits_jobs:
            unwind_when_stopped()
        with one_line_errors(EXPLAINED):
            for experiment in self._study.experiments:
                set_aside_unwanted(experiment)
            if not self._study.audit:
                files.CLAIMS.unlink(missing_ok=True)

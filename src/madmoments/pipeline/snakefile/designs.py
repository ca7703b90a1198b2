"""Decides whether a job is up to date, and makes Snakemake run it again if it is not.

Every job has a *design* among its inputs: a JSON file with the job's part of the study, a hash of
our code, and the paths of the job's outputs. A job that succeeds records the checksums of its
design and its outputs. One rule then serves for all jobs:

    A job is up to date if its design is the one that the study now asks for, and that design and
    every output still have their recorded checksums.

Any other job gets a new design file. Snakemake runs a job whose input is newer than its outputs,
so a file that is missing, cut off or altered is rebuilt, whether or not Snakemake has kept any
metadata of it.
"""

import json
import os
import secrets
from dataclasses import asdict, dataclass, field
from pathlib import Path

from madmoments.output.atomic import write_text
from madmoments.output.checksums import checksum_lines
from madmoments.study import files
from madmoments.study.store.fingerprint import software_fingerprint
from madmoments.study.store.index import is_accurate

_CLOCK_STEP_SECONDS = 2  # the coarsest file systems record times in steps of this length


@dataclass
class Job:
    """One job of the workflow. `jobs.stages.Design` describes the design file that it reads."""

    stage: str  # the name of a function in `jobs.stages`
    name: str  # tells the job from the others of its stage
    subject: object  # the experiment, figure, tables or study that the job works on
    outputs: list[Path]
    details: dict[str, int] = field(default_factory=dict)  # further keys of the design

    @property
    def design_file(self) -> Path:
        return files.design_file(self.stage, self.name)

    def is_up_to_date(self) -> bool:
        """Apply the rule above. A simulation's index must also still be true of its shards."""
        try:
            recorded = files.checksums_file(self.design_file).read_bytes()
            if recorded != checksum_lines([self.design_file, *self.outputs]).encode():
                return False
        except FileNotFoundError:
            return False
        stored = self.design_file.read_text("utf-8")
        if stored != self._design_text(json.loads(stored)["request"]):
            return False
        return self.stage != "simulate" or all(is_accurate(index) for index in self.outputs)

    def write_design(self, path: Path) -> None:
        """Write a design that differs from every earlier one, so that Snakemake runs the job.

        A newer file is not enough, because Snakemake passes over an input whose bytes it knows.
        `path` is the design's own file, or a temporary one if the output folder must not change.
        """
        write_text(path, self._design_text(request=secrets.token_hex(8)))
        # An output dated in the future, by a wrong clock, would still look newer than the design.
        for output in self.outputs:
            design_time = path.stat().st_mtime
            if not output.exists() or output.stat().st_mtime < design_time:
                continue
            if path == self.design_file:
                _set_time(output, design_time - _CLOCK_STEP_SECONDS)
            else:
                _set_time(path, output.stat().st_mtime + _CLOCK_STEP_SECONDS)

    def _design_text(self, request: str) -> str:
        design = {
            "subject": self.subject,
            "software": software_fingerprint(),
            "outputs": [str(path) for path in self.outputs],
            "request": request,
            **self.details,
        }
        return json.dumps(design, default=asdict)


def _set_time(path: Path, seconds: float) -> None:
    os.utime(path, (seconds, seconds))

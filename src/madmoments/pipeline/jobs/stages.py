"""The steps of a study, with one function for each rule of the workflow that runs a job.

A job calls `run` with the name of a stage and the path of its *design*, a JSON file that
`snakefile.designs` wrote. The design's "subject" is the experiment, figure, tables or study to work
on. Any further arguments come from the rule's command line, and so are strings.

Each stage imports only what it needs, because imports cost as much as a small experiment.
"""

import json
import sys
import traceback
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any, NotRequired, TypedDict, TypeVar, cast

from pydantic import TypeAdapter

from madmoments.errors import InputError
from madmoments.output.atomic import write_text
from madmoments.output.checksums import checksum_lines
from madmoments.pipeline.failure import one_line_errors
from madmoments.pipeline.inbox import progress_reporter
from madmoments.pipeline.processes import follow_leader
from madmoments.study.design import Experiment, Study, View
from madmoments.study.files import AUDIT, LOGS, PLAN, checksums_file, index_file

T = TypeVar("T")


class Design(TypedDict):
    """The contents of a design file. Only the design of a simulation has the last two keys."""

    subject: object  # what the job works on, as plain JSON values
    software: str  # a hash of our code, so that the job runs again when the code changes
    outputs: list[str]  # the paths of the files that the job makes
    request: str  # a random word, which is new whenever the job has to run again
    part: NotRequired[int]  # the job takes the shards [part::parts] of its experiment
    parts: NotRequired[int]


@cache
def _reader(kind: type) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def prepare_readers() -> None:
    """Build the readers of the designs now, so that the jobs forked from this process need not."""
    for kind in (Experiment, View, list[View], Study):
        _reader(kind)


def _subject(design: Design, kind: type[T]) -> T:
    """Rebuild the design's subject as an object of the given type."""
    reader: TypeAdapter[T] = _reader(cast("type", kind))
    return reader.validate_python(design["subject"])


def simulate(design: Design, workers: str) -> None:
    """Put this job's share of an experiment's shards in place, and write the job's index."""
    from madmoments.pipeline.jobs import simulation
    from madmoments.study.simulation.parallel import Watch
    from madmoments.study.store.index import index_text
    from madmoments.study.store.shards import all_shards

    experiment = _subject(design, Experiment)
    part, parts = design["part"], design["parts"]
    shards = all_shards(experiment)[part::parts]
    # The config's path and the time limit change no estimate. They are kept out of the design, so
    # that a change in them does not start the job again.
    plan = json.loads(PLAN.read_bytes())
    watch = Watch(plan["config"], experiment.name, plan["time_limit"], plan["overrides"])
    progress = progress_reporter(f"{experiment.name}-{part}")
    helpers = simulation.simulate(experiment, shards, int(workers), watch, progress)
    write_text(index_file(experiment.name, part), index_text(shards, helpers))


def summarise(design: Design) -> None:
    """Write an experiment's summary, unless a file that the user's code loaded has changed."""
    from madmoments.study.store.index import changed_helpers
    from madmoments.study.summary.csv_file import summarise

    experiment = _subject(design, Experiment)
    for path in json.loads(PLAN.read_bytes())["indexes"][experiment.name]:
        if changed := changed_helpers(Path(path)):
            raise InputError(f"{changed[0]} changed during the run; run the same command again")
    summarise(experiment)


def samples(design: Design) -> None:
    """Export the samples of one scenario, which is the only one in the design's experiment."""
    from madmoments.pipeline.jobs.simulation import export_samples

    experiment = _subject(design, Experiment)
    (scenario,) = experiment.scenarios
    export_samples(experiment, scenario.slug)


def tables(design: Design) -> None:
    """Write all the study's tables."""
    from madmoments.report.tables import write_table

    for view in _subject(design, list[View]):
        write_table(view)


def figure(design: Design) -> None:
    """Draw one figure."""
    from madmoments.report.figures import write_figure

    write_figure(_subject(design, View))


def audit(design: Design) -> None:
    """Check the paper's claims against the study's results."""
    from madmoments.audit.run import write_audit

    write_audit(_subject(design, Study))


def report(design: Design) -> None:
    """Write the report, with the audit's findings if the study has an audit."""
    from madmoments.report.findings import Findings
    from madmoments.report.page import write_report

    study = _subject(design, Study)
    findings = None
    if study.audit:
        findings = TypeAdapter(Findings).validate_python(json.loads(AUDIT.read_bytes()))
    write_report(study, findings)


_STAGES: dict[str, Callable[..., None]] = {
    stage.__name__: stage for stage in (simulate, summarise, samples, tables, figure, audit, report)
}


def _work_and_record(stage: str, design_path: Path, arguments: Sequence[str]) -> None:
    """Do a job's work, and record the checksums by which a later run knows that it is done."""
    design: Design = json.loads(design_path.read_bytes())
    design_checksum = checksum_lines([design_path])
    _STAGES[stage](design, *arguments)
    write_text(checksums_file(design_path), design_checksum + checksum_lines(design["outputs"]))


def run(stage: str, design_path: str, *arguments: str) -> None:
    """Do one job. If it fails, report the cause in one line and exit with status 1.

    The traceback of an unexpected exception goes to the job's log.
    """
    follow_leader()
    with one_line_errors():
        try:
            _work_and_record(stage, Path(design_path), arguments)
        except (InputError, OSError, MemoryError):
            raise
        except Exception as error:
            traceback.print_exc(file=sys.stdout)  # the rule sends stdout to its log
            raise InputError(f"{stage} failed with {error!r}; {LOGS}/ has the details") from None

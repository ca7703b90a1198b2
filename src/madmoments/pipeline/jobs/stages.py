"""The steps of a study, with one function for each rule of the workflow that runs a job.

A job calls `run` with the name of a stage and the path of its *spec*, a JSON file that
`snakefile.plan` wrote. The spec's "subject" is the experiment, figure, tables or study to work on.
Any further arguments come from the rule's command line, and so are strings.

Each stage imports only what it needs, because imports cost as much as a small experiment.
"""

import json
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import NotRequired, TypedDict, TypeVar

from pydantic import TypeAdapter

from madmoments.errors import InputError
from madmoments.output.atomic import write_text
from madmoments.pipeline.failure import one_line_errors
from madmoments.pipeline.inbox import progress_reporter
from madmoments.pipeline.processes import follow_leader
from madmoments.study.design import Experiment, Study, View
from madmoments.study.files import AUDIT, LOGS, PLAN

T = TypeVar("T")


class Spec(TypedDict):
    """The contents of a spec file. Only the spec of a simulation has the last three keys."""

    subject: object  # what the job works on, as plain JSON values
    software: str  # a hash of our code, so that the job runs again when the code changes
    part: NotRequired[int]  # the job takes the shards [part::parts] of its experiment
    parts: NotRequired[int]
    losses: NotRequired[int]  # grows when the job's receipt is out of date, so that it runs again


def _subject(spec: Spec, kind: type[T]) -> T:
    """Rebuild the spec's subject as an object of the given type."""
    return TypeAdapter(kind).validate_python(spec["subject"])


def simulate(spec: Spec, receipt_path: str, workers: str) -> None:
    """Put this job's share of an experiment's shards in place, and write the job's receipt."""
    from madmoments.pipeline.jobs import simulation
    from madmoments.study.simulation.parallel import Watch
    from madmoments.study.store.receipts import receipt
    from madmoments.study.store.shards import all_shards

    experiment = _subject(spec, Experiment)
    part, parts = spec["part"], spec["parts"]
    shards = all_shards(experiment)[part::parts]
    # The config's path and the time limit change no estimate. They are kept out of the spec, so
    # that a change in them does not start the job again.
    plan = json.loads(PLAN.read_bytes())
    watch = Watch(plan["config"], experiment.name, plan["time_limit"], plan["overrides"])
    progress = progress_reporter(f"{experiment.name}-{part}")
    helpers = simulation.simulate(experiment, shards, int(workers), watch, progress)
    write_text(Path(receipt_path), receipt(shards, helpers))


def summarise(spec: Spec) -> None:
    """Write an experiment's summary, unless a file that the user's code loaded has changed."""
    from madmoments.study.store.fingerprint import changed_files
    from madmoments.study.store.receipts import helpers_in
    from madmoments.study.summary.csv_file import summarise

    experiment = _subject(spec, Experiment)
    for path in json.loads(PLAN.read_bytes())["receipts"][experiment.name]:
        if changed := changed_files(helpers_in(Path(path).read_text("utf-8"))):
            raise InputError(f"{changed[0]} changed during the run; run the same command again")
    summarise(experiment)


def samples(spec: Spec, scenario: str) -> None:
    """Export the samples of the scenario with this slug."""
    from madmoments.pipeline.jobs.simulation import export_samples

    export_samples(_subject(spec, Experiment), scenario)


def tables(spec: Spec) -> None:
    """Write all the study's tables."""
    from madmoments.report.tables import write_table

    for view in _subject(spec, list[View]):
        write_table(view)


def figure(spec: Spec) -> None:
    """Draw one figure."""
    from madmoments.report.figures import write_figure

    write_figure(_subject(spec, View))


def audit(spec: Spec) -> None:
    """Check the paper's claims against the study's results."""
    from madmoments.audit.run import write_audit

    write_audit(_subject(spec, Study))


def report(spec: Spec) -> None:
    """Write the report, with the audit's findings if the study has an audit."""
    from madmoments.report.findings import Findings
    from madmoments.report.page import write_report

    study = _subject(spec, Study)
    findings = None
    if study.audit:
        findings = TypeAdapter(Findings).validate_python(json.loads(AUDIT.read_bytes()))
    write_report(study, findings)


_STAGES: dict[str, Callable[..., None]] = {
    stage.__name__: stage for stage in (simulate, summarise, samples, tables, figure, audit, report)
}


def run(stage: str, spec_path: str, *arguments: str) -> None:
    """Do one job. If it fails, report the cause in one line and exit with status 1.

    The traceback of an unexpected exception goes to the job's log.
    """
    work = _STAGES[stage]
    follow_leader()
    with one_line_errors():
        try:
            work(json.loads(Path(spec_path).read_bytes()), *arguments)
        except (InputError, OSError, MemoryError):
            raise
        except Exception as error:
            traceback.print_exc(file=sys.stdout)  # the rule sends stdout to its log
            raise InputError(f"{stage} failed with {error!r}; {LOGS}/ has the details") from None

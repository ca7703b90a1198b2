"""The work of each of the workflow's rules, given its spec.

Each stage imports only what it needs, because imports cost as much as a small experiment.
"""

import json
import sys
import traceback
from pathlib import Path
from typing import Any, TypeVar

from pydantic import TypeAdapter

from madmoments.errors import InputError
from madmoments.output.atomic import write_text
from madmoments.pipeline.failure import one_line_errors
from madmoments.pipeline.processes import follow_leader
from madmoments.study.design import Experiment, Study, View
from madmoments.study.files import AUDIT, LOGS, PLAN, STARTED

T = TypeVar("T")
Spec = dict[str, Any]


def _subject(spec: Spec, kind: type[T]) -> T:
    return TypeAdapter(kind).validate_python(spec["subject"])


def simulate(spec: Spec, receipt_path: str, workers: str) -> None:
    from tqdm import tqdm

    from madmoments.pipeline.jobs.simulation import simulate
    from madmoments.pipeline.jobs.workers import Watch
    from madmoments.study.store.shards import all_shards, receipt

    experiment, part, parts = _subject(spec, Experiment), spec["part"], spec["parts"]
    shards = all_shards(experiment)[part::parts]
    plan = json.loads(PLAN.read_bytes())  # what changes no estimate is in no spec
    watch = Watch(plan["config"], experiment.name, plan["time_limit"])
    with tqdm(
        desc=experiment.name + f" {part + 1}/{parts}" * (parts > 1),
        total=sum(shard.stop - shard.start for shard in shards),
        unit=" samples",
        unit_scale=True,
        delay=3,
        mininterval=0.2 if sys.stderr.isatty() else 5,
    ) as progress:
        helpers = simulate(experiment, shards, int(workers), watch, progress.update)
    write_text(Path(receipt_path), receipt(shards, helpers))


def summarise(spec: Spec) -> None:
    from madmoments.study.store.fingerprint import changed_files
    from madmoments.study.store.shards import helpers_in
    from madmoments.study.summary.rows import summarise

    experiment = _subject(spec, Experiment)
    for path in json.loads(PLAN.read_bytes())["receipts"][experiment.name]:
        for name in changed_files(helpers_in(Path(path).read_text("utf-8"))):
            raise InputError(f"{name} changed during the run; run the same command again")
    summarise(experiment)


def samples(spec: Spec, scenario: str) -> None:
    from madmoments.pipeline.jobs.simulation import export_samples

    export_samples(_subject(spec, Experiment), scenario)


def tables(spec: Spec) -> None:
    from madmoments.report.tables import write_table

    for view in _subject(spec, list[View]):
        write_table(view)


def figure(spec: Spec) -> None:
    from madmoments.report.figures import write_figure

    write_figure(_subject(spec, View))


def audit(spec: Spec) -> None:
    from madmoments.audit.run import write_audit

    write_audit(_subject(spec, Study))


def report(spec: Spec) -> None:
    from madmoments.report.findings import Findings
    from madmoments.report.page import write_report

    study, findings = _subject(spec, Study), None
    if study.audit:
        findings = TypeAdapter(Findings).validate_python(json.loads(AUDIT.read_bytes()))
    write_report(study, findings)


def run(stage: str, spec_path: str, *arguments: str) -> None:
    stages: list[Any] = [simulate, summarise, samples, tables, figure, audit, report]
    work = next(each for each in stages if each.__name__ == stage)
    follow_leader()
    with one_line_errors():
        try:
            work(json.loads(Path(spec_path).read_bytes()), *arguments)
        except InputError as error:
            STARTED.write_text(str(error), "utf-8")
            raise
        except (OSError, MemoryError):
            raise
        except Exception as error:
            traceback.print_exc(file=sys.stdout)  # the rule's log
            raise InputError(f"{stage} failed with {error!r}; {LOGS}/ has the details") from None

"""Cuts a study into jobs. Each reads a spec file, which changes only when its result would."""

import json
import math
from dataclasses import asdict, dataclass, field, replace
from itertools import product, starmap
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from madmoments.fitting.estimators.objectives import OBJECTIVES
from madmoments.output.atomic import write_if_changed
from madmoments.study import files
from madmoments.study.design import Experiment, Study
from madmoments.study.store.fingerprint import software_fingerprint
from madmoments.study.store.shards import all_shards, is_current, what_decides_estimates

_SECONDS_PER_WORKER = 0.5  # less work than this does not repay a worker's start


@dataclass
class Plan:
    """All that the workflow's rules need to know."""

    audit: bool
    summaries: list[str]
    tables: list[str]
    summary_of_figure: dict[str, list[str]]
    samples: list[str]
    config: str
    time_limit: float | None
    leftovers: list[str] = field(default_factory=list)  # of earlier studies in this folder
    receipts: dict[str, list[str]] = field(default_factory=dict)
    threads: dict[str, int] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)  # of one job, on one core

    def minutes(self, experiment: str, threads: int) -> int:
        """A time limit with room for a machine ten times slower than expected."""
        return 10 + math.ceil(10 * self.seconds[experiment] / threads / 60)


def make_plan(study: Study) -> Plan:
    experiments = study.experiments
    plan = Plan(
        study.audit,
        [str(files.summary_file(each.name)) for each in experiments],
        [str(files.table_file(v.name, kind)) for v in study.tables for kind in files.TABLE_FORMATS],
        {v.name: [str(files.summary_file(e.name)) for e in v.experiments] for v in study.figures},
        [str(files.samples_file(e.name, each.slug)) for e in experiments for each in e.scenarios],
        study.config_path,
        study.time_limit,
    )
    plan.leftovers = _leftovers(asdict(plan))
    for experiment in experiments:
        _plan_simulation(plan, experiment, study.shards_per_job)
        _write_spec("summarise", experiment.name, replace(experiment, title=""))
    for each in experiments:  # a test's summary also reads the estimates of its null
        plan.receipts[each.name] += [
            r for null in each.null_experiments for r in plan.receipts[null.name]
        ]
    for view in study.figures:
        _write_spec("figure", view.name, view)
    _write_spec("tables", "all", study.tables)
    for stage in ("audit", "report"):
        _write_spec(stage, "all", study)
    write_if_changed(files.PLAN, json.dumps(asdict(plan)))
    return plan


def read_plan() -> Plan:
    return Plan(**json.loads(files.PLAN.read_bytes()))


def read_study(folder: Path) -> Study:
    """The unrolled study that was last planned in a folder."""
    spec = json.loads((folder / files.spec_file("report", "all")).read_bytes())
    return TypeAdapter(Study).validate_python(spec["subject"])


def _leftovers(plan: dict[str, Any]) -> list[str]:
    def outputs(plan: dict[str, Any]) -> set[str]:
        figures = product(plan["summary_of_figure"], files.FIGURE_FORMATS)
        folders = [Path(each).parent for each in plan["summaries"]]
        return set(map(str, [*plan["tables"], *starmap(files.figure_file, figures), *folders]))

    if not files.PLAN.exists():
        return []
    before = json.loads(files.PLAN.read_bytes())
    dropped = (outputs(before) | set(before.get("leftovers", []))) - outputs(plan)
    return sorted(each for each in dropped if Path(each).exists())


def _plan_simulation(plan: Plan, experiment: Experiment, shards_per_job: int) -> None:
    bare, name = what_decides_estimates(experiment), experiment.name
    shards = all_shards(bare)
    parts = -(-len(shards) // shards_per_job)
    plan.receipts[name] = []
    for part in range(parts):
        job = f"{name}/{part}"
        path, spec = files.receipt_file(job), files.spec_file("simulate", job)
        # Snakemake cannot see the shards, so a loss among them has to show in the spec.
        losses = json.loads(spec.read_bytes()).get("losses", 0) if spec.exists() else 0
        losses += path.exists() and not is_current(path.read_text("utf-8"), shards[part::parts])
        _write_spec("simulate", job, bare, part=part, parts=parts, losses=losses)
        plan.receipts[name].append(str(path))
    plan.seconds[name] = _seconds(experiment) / parts
    worth_it = int(plan.seconds[name] / _SECONDS_PER_WORKER)
    if experiment.shard_size:  # whoever cuts an experiment up wants the pieces shared out
        worth_it = len(shards)
    plan.threads[name] = max(1, min(worth_it, len(shards) // parts))


def _seconds(experiment: Experiment) -> float:
    """A rough cost on one core. A call of the user's function is taken to last a millisecond."""
    estimators = experiment.estimators
    per_value = 3e-8 + 3e-9 * len(estimators.statistics) * (10 if estimators.confidence else 1)
    if fits := estimators.fits:
        optimised = sum(method in OBJECTIVES for method in fits.methods)
        per_value += optimised * (6e-8 if fits.family == "cauchy" else 1e-6)
    return experiment.replications * sum(
        each.n * per_value + 1e-3 * (len(estimators.own) + bool(each.source.sampler))
        for each in experiment.scenarios
    )


def _write_spec(stage: str, name: str, subject: Any, **details: Any) -> None:
    text = json.dumps(
        {"subject": subject, "software": software_fingerprint(), **details}, default=asdict
    )
    write_if_changed(files.spec_file(stage, name), text)

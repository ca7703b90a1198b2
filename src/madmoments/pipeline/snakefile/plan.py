"""Cuts a study into jobs, and writes the input file (the *spec*) of each job.

The Snakefile calls `make_plan` at the start of every run. A spec holds the part of the study that
its job needs, and a hash of our code. It is written only if its content has changed, so Snakemake
runs a job again only when the job's result may differ.
"""

import json
import math
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from madmoments.fitting.estimators.objectives import OBJECTIVES
from madmoments.output.atomic import write_if_changed
from madmoments.study import files
from madmoments.study.design import Experiment, Study
from madmoments.study.store.fingerprint import software_fingerprint
from madmoments.study.store.receipts import is_current
from madmoments.study.store.shards import Shard, all_shards, what_decides_estimates

_SECONDS_PER_WORKER = 0.5  # less work than this does not repay a worker's start

# Rough costs on one core. They decide a job's workers and its time limit, and change no result.
_SECONDS_TO_DRAW = 3e-8  # for each value
_SECONDS_PER_STATISTIC = 3e-9  # for each value
_COST_OF_INTERVALS = 10  # a statistic with an interval costs this many times as much
_SECONDS_PER_CAUCHY_FIT = 6e-8  # for each value, by a method that optimises
_SECONDS_PER_OTHER_FIT = 1e-6  # likewise, for any other family
_SECONDS_PER_USER_CALL = 1e-3

_SPARE_MINUTES = 10
_SLOWEST_MACHINE = 10  # a time limit allows for a machine this many times slower than expected


@dataclass
class Plan:
    """What the workflow's rules need to know of a study. Its fields are the keys of plan.json."""

    audit: bool  # whether the paper's claims are to be checked
    summaries: list[str]  # the path of each experiment's summary
    tables: list[str]  # the path of each table in each format
    summary_of_figure: dict[str, list[str]]  # for each figure's name, the summaries that it reads
    samples: list[str]  # the paths to which samples are exported on request
    config: str  # the config's path
    time_limit: float | None  # in seconds, for one call of the user's code
    overrides: dict[str, object]  # the keys of the config that the command line replaced
    # The outputs of earlier studies in this folder that this study does not make.
    leftovers: list[str] = field(default_factory=list)
    # For each experiment's name: the receipts of the simulation jobs that its summary waits for,
    # the workers of one simulation job, and the seconds that one such job would take on one core.
    receipts: dict[str, list[str]] = field(default_factory=dict)
    threads: dict[str, int] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)

    def minutes(self, experiment: str, threads: int) -> int:
        """Return the time to ask of a cluster for one of an experiment's simulation jobs."""
        slowest_seconds = _SLOWEST_MACHINE * self.seconds[experiment] / threads
        return _SPARE_MINUTES + math.ceil(slowest_seconds / 60)


def make_plan(study: Study) -> Plan:
    """Plan a study's jobs, and write their specs and the plan itself in the working folder."""
    plan = _plan_outputs(study)
    plan.leftovers = _leftovers(plan)
    for experiment in study.experiments:
        _plan_simulation(plan, experiment, study.shards_per_job)
        _write_spec("summarise", experiment.name, replace(experiment, title=""))
    for experiment in study.experiments:
        # The summary of a hypothesis test also reads the estimates under its null hypothesis.
        for null in experiment.null_experiments:
            plan.receipts[experiment.name] += plan.receipts[null.name]
    for view in study.figures:
        _write_spec("figure", view.name, view)
    _write_spec("tables", "all", study.tables)
    for stage in ("audit", "report"):
        _write_spec(stage, "all", study)
    write_if_changed(files.PLAN, json.dumps(asdict(plan)))
    return plan


def read_plan() -> Plan:
    """Read the plan that `make_plan` last wrote in the working folder."""
    return Plan(**json.loads(files.PLAN.read_bytes()))


def read_study(folder: Path) -> Study:
    """Read the study that was last planned in a folder. The report's spec holds all of it."""
    spec = json.loads((folder / files.spec_file("report", "all")).read_bytes())
    return TypeAdapter(Study).validate_python(spec["subject"])


def _plan_outputs(study: Study) -> Plan:
    """Begin a plan with the study's settings and the paths of its outputs."""

    def summaries(experiments: list[Experiment]) -> list[str]:
        return [str(files.summary_file(experiment.name)) for experiment in experiments]

    tables = []
    for view in study.tables:
        tables += [str(files.table_file(view.name, suffix)) for suffix in files.TABLE_FORMATS]
    samples = []
    for experiment in study.experiments:
        for scenario in experiment.scenarios:
            samples.append(str(files.samples_file(experiment.name, scenario.slug)))
    return Plan(
        audit=study.audit,
        summaries=summaries(study.experiments),
        tables=tables,
        summary_of_figure={view.name: summaries(view.experiments) for view in study.figures},
        samples=samples,
        config=study.config_path,
        time_limit=study.time_limit,
        overrides=study.overrides,
    )


def _leftovers(plan: Plan) -> list[str]:
    """List the existing outputs of earlier plans in this folder that the new plan lacks."""
    if not files.PLAN.exists():
        return []
    previous = json.loads(files.PLAN.read_bytes())  # an earlier version may have written it
    earlier_outputs = _outputs(previous) | set(previous.get("leftovers", []))
    dropped = earlier_outputs - _outputs(asdict(plan))
    return sorted(path for path in dropped if Path(path).exists())


def _outputs(plan: dict[str, Any]) -> set[str]:
    """Return the tables, the figures and the experiments' folders of a plan in its JSON form."""
    paths = set(plan["tables"])
    for figure in plan["summary_of_figure"]:
        paths |= {str(files.figure_file(figure, suffix)) for suffix in files.FIGURE_FORMATS}
    return paths | {str(Path(summary).parent) for summary in plan["summaries"]}


def _plan_simulation(plan: Plan, experiment: Experiment, shards_per_job: int) -> None:
    """Write the specs of an experiment's simulation jobs, and enter the jobs in the plan.

    The shards (files of estimates) are dealt out like cards: of `parts` jobs, the job `part` takes
    the shards [part::parts]. Every job thus gets a similar mix of large and small samples.
    """
    name = experiment.name
    essentials = what_decides_estimates(experiment)
    shards = all_shards(essentials)
    parts = math.ceil(len(shards) / shards_per_job)
    plan.receipts[name] = []
    for part in range(parts):
        job = f"{name}/{part}"
        losses = _count_losses(job, shards[part::parts])
        _write_spec("simulate", job, essentials, part=part, parts=parts, losses=losses)
        plan.receipts[name].append(str(files.receipt_file(job)))
    plan.seconds[name] = _estimate_seconds(experiment) / parts
    if experiment.shard_size:  # a user who chooses the shards' size wants them shared out
        useful_workers = len(shards)
    else:
        useful_workers = int(plan.seconds[name] / _SECONDS_PER_WORKER)
    plan.threads[name] = max(1, min(useful_workers, len(shards) // parts))


def _count_losses(job: str, shards: list[Shard]) -> int:
    """Count the runs, including this one, that have found a job's receipt out of date.

    A finished job leaves a receipt that lists its shards, and the files that the user's code
    loaded. Snakemake sees only the receipt, and so misses a change in those files. This count is
    part of the job's spec, so a rise in it makes Snakemake run the job again.
    """
    spec = files.spec_file("simulate", job)
    losses = json.loads(spec.read_bytes()).get("losses", 0) if spec.exists() else 0
    receipt = files.receipt_file(job)
    if receipt.exists() and not is_current(receipt.read_text("utf-8"), shards):
        losses += 1
    return losses


def _estimate_seconds(experiment: Experiment) -> float:
    """Estimate roughly how long an experiment takes to simulate on one core."""
    estimators = experiment.estimators
    interval_factor = _COST_OF_INTERVALS if estimators.confidence else 1
    for_statistics = _SECONDS_PER_STATISTIC * len(estimators.statistics) * interval_factor
    per_value = _SECONDS_TO_DRAW + for_statistics
    if fits := estimators.fits:
        optimising_methods = sum(method in OBJECTIVES for method in fits.methods)
        per_fit = _SECONDS_PER_CAUCHY_FIT if fits.family == "cauchy" else _SECONDS_PER_OTHER_FIT
        per_value += optimising_methods * per_fit
    per_sample = []
    for scenario in experiment.scenarios:
        user_calls = len(estimators.user_estimators) + (1 if scenario.source.sampler else 0)
        per_sample.append(scenario.n * per_value + _SECONDS_PER_USER_CALL * user_calls)
    return experiment.replications * sum(per_sample)


def _write_spec(stage: str, name: str, subject: object, **details: int) -> None:
    """Write a job's spec, which `jobs.stages.Spec` describes, unless the file is already right."""
    text = json.dumps(
        {"subject": subject, "software": software_fingerprint(), **details}, default=asdict
    )
    write_if_changed(files.spec_file(stage, name), text)

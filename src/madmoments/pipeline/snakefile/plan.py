"""Cuts a study into jobs, and lists the files that they make.

Planning writes nothing, because Snakemake also reads the Snakefile for a dry run. A real run saves
its plan with `write_plan`, for its jobs and for the next run.
"""

import json
import math
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from madmoments.fitting.estimators.objectives import OBJECTIVES
from madmoments.output.atomic import write_if_changed
from madmoments.pipeline.snakefile.designs import Job
from madmoments.study import files
from madmoments.study.design import Experiment, Study
from madmoments.study.store.shards import all_shards, what_decides_estimates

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
    summaries_in_tables: list[str]  # the summaries that the tables show
    summary_of_figure: dict[str, list[str]]  # for each figure's name, the summaries that it reads
    samples: list[str]  # the paths to which samples are exported on request
    config: str  # the config's path
    time_limit: float | None  # in seconds, for one call of the user's code
    overrides: dict[str, object]  # the keys of the config that the command line replaced
    # The outputs of earlier studies in this folder that this study does not make.
    leftovers: list[str] = field(default_factory=list)
    # For each experiment's name: the indexes of the estimates that its summary is made from,
    # the workers of one simulation job, and the seconds that one such job would take on one core.
    indexes: dict[str, list[str]] = field(default_factory=dict)
    threads: dict[str, int] = field(default_factory=dict)
    seconds: dict[str, float] = field(default_factory=dict)

    def minutes(self, experiment: str, threads: int) -> int:
        """Return the time to ask of a cluster for one of an experiment's simulation jobs."""
        slowest_seconds = _SLOWEST_MACHINE * self.seconds[experiment] / threads
        return _SPARE_MINUTES + math.ceil(slowest_seconds / 60)


def make_plan(study: Study) -> tuple[Plan, list[Job]]:
    """Return what the rules need to know of a study, and every job that they may ask for."""
    plan = _plan_outputs(study)
    plan.leftovers = _leftovers(plan)
    jobs = []
    for experiment in study.experiments:
        jobs += _plan_simulation(plan, experiment, study.shards_per_job)
        jobs += _summary_and_sample_jobs(experiment)
    for experiment in study.experiments:
        # The summary of a hypothesis test also reads the estimates under its null hypothesis.
        for null in experiment.null_experiments:
            plan.indexes[experiment.name] += plan.indexes[null.name]
    for view in study.figures:
        images = [files.figure_file(view.name, suffix) for suffix in files.FIGURE_FORMATS]
        jobs.append(Job("figure", view.name, view, images))
    jobs.append(Job("tables", "all", study.tables, [Path(path) for path in plan.tables]))
    jobs.append(Job("audit", "all", study, [files.CLAIMS, files.AUDIT]))
    jobs.append(Job("report", "all", study, [files.REPORT, files.PROVENANCE, files.FINAL_MESSAGE]))
    return plan, jobs


def write_plan(plan: Plan) -> None:
    """Save the plan in the working folder, in place of any other or damaged one."""
    write_if_changed(files.PLAN, json.dumps(asdict(plan)))


def read_plan() -> Plan:
    """Read the plan that `write_plan` last wrote in the working folder."""
    return Plan(**json.loads(files.PLAN.read_bytes()))


def _plan_outputs(study: Study) -> Plan:
    """Begin a plan with the study's settings and the paths of its outputs."""

    def summaries(experiments: list[Experiment]) -> list[str]:
        return [str(files.summary_file(experiment.name)) for experiment in experiments]

    tables = []
    summaries_in_tables = set()
    for view in study.tables:
        summaries_in_tables.update(summaries(view.experiments))
        tables += [str(files.table_file(view.name, suffix)) for suffix in files.TABLE_FORMATS]
    samples = []
    for experiment in study.experiments:
        for scenario in experiment.scenarios:
            samples.append(str(files.samples_file(experiment.name, scenario.slug)))
    return Plan(
        audit=study.audit,
        summaries=summaries(study.experiments),
        tables=tables,
        summaries_in_tables=sorted(summaries_in_tables),
        summary_of_figure={view.name: summaries(view.experiments) for view in study.figures},
        samples=samples,
        config=study.config_path,
        time_limit=study.time_limit,
        overrides=study.overrides,
    )


def _leftovers(plan: Plan) -> list[str]:
    """List the existing outputs of earlier plans in this folder that the new plan lacks."""
    try:
        previous = json.loads(files.PLAN.read_bytes())  # an earlier version may have written it
        earlier_outputs = _outputs(previous) | set(previous.get("leftovers", []))
    except (FileNotFoundError, ValueError, KeyError, TypeError):  # no plan, or a damaged one
        return []
    dropped = earlier_outputs - _outputs(asdict(plan))
    return sorted(path for path in dropped if Path(path).exists())


def _outputs(plan: dict[str, Any]) -> set[str]:
    """Return the tables, the figures and the experiments' folders of a plan in its JSON form."""
    paths = set(plan["tables"])
    for figure in plan["summary_of_figure"]:
        paths |= {str(files.figure_file(figure, suffix)) for suffix in files.FIGURE_FORMATS}
    return paths | {str(Path(summary).parent) for summary in plan["summaries"]}


def _summary_and_sample_jobs(experiment: Experiment) -> list[Job]:
    """Return the job that summarises an experiment, and those that export its samples."""
    name = experiment.name
    untitled = replace(experiment, title="")
    jobs = [Job("summarise", name, untitled, [files.summary_file(name)])]
    for scenario in experiment.scenarios:
        subject = replace(untitled, scenarios=[scenario])
        output = files.samples_file(name, scenario.slug)
        jobs.append(Job("samples", f"{name}/{scenario.slug}", subject, [output]))
    return jobs


def _plan_simulation(plan: Plan, experiment: Experiment, shards_per_job: int) -> list[Job]:
    """Enter an experiment's simulation jobs in the plan, and return them.

    The shards (files of estimates) are dealt out like cards: of `parts` jobs, the job `part` takes
    the shards [part::parts]. Every job thus gets a similar mix of large and small samples.
    """
    name = experiment.name
    essentials = what_decides_estimates(experiment)
    shards = all_shards(essentials)
    parts = math.ceil(len(shards) / shards_per_job)
    plan.indexes[name] = []
    jobs = []
    for part in range(parts):
        index = files.index_file(name, part)
        plan.indexes[name].append(str(index))
        share = {"part": part, "parts": parts}
        jobs.append(Job("simulate", f"{name}/{part}", essentials, [index], share))
    plan.seconds[name] = _estimate_seconds(experiment) / parts
    if experiment.shard_size:  # a user who chooses the shards' size wants them shared out
        useful_workers = len(shards)
    else:
        useful_workers = int(plan.seconds[name] / _SECONDS_PER_WORKER)
    plan.threads[name] = max(1, min(useful_workers, len(shards) // parts))
    return jobs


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

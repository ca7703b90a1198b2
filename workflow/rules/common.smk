# Reads the config and plans the jobs, before any rule is defined.
#
# Each job's first input is its "design", a JSON file with the job's part of the config. A design is
# renewed, and so its job runs again, when that part or our code changes or an output is damaged.
# A simulation's design is also renewed when a plug-in fails its spot check.
# src/madmoments/pipeline/__init__.py gives the reasons.

import shlex
import sys
from pathlib import Path

from madmoments.pipeline.processes import SERIAL
from madmoments.pipeline.snakefile.session import Session, refuse_use_as_module

if workflow.modifier.parent_modifier is not None:  # another Snakefile has imported this one
    refuse_use_as_module()

# No `configfile:` directive: Snakemake would merge the paper's experiments into a user's study.
SESSION = Session(
    configs=workflow.config_settings.configfiles,
    default=Path(workflow.basedir, "config.yaml"),
    overrides=workflow.config_settings.config,
    is_main=workflow.is_main_process,
)
PLAN = SESSION.plan


def design_of(stage, name="all"):
    """Give a rule its design as an input. `name` may contain the rule's wildcards."""

    def path(wildcards):
        # Snakemake has no executor when it only draws a graph, or writes a list or a report.
        is_real_run = workflow.executor_plugin is not None and not workflow.dryrun
        return SESSION.design(stage, name.format(**wildcards), is_real_run)

    return path


def command_for(stage):
    """Give a rule the command that runs this function of src/madmoments/pipeline/jobs/stages.py.

    The command keeps numerical libraries to one thread. Because it is made from the rule's input,
    Snakemake reruns nothing when only Python's path has changed.
    """

    def command(wildcards, input):
        settings = [f"{variable}={value}" for variable, value in SERIAL.items()]
        program = [sys.executable, "-P", "-m", "madmoments.pipeline.jobs.job"]
        return shlex.join([*settings, *program, stage, input.design])

    return command


def forced_experiments():
    """Name the experiments that the user forces Snakemake to simulate again.

    Their stored estimates will be deleted. We go by the user's options, because Snakemake also
    counts a job as forced when a killed run has left it incomplete.
    """
    settings = workflow.dag_settings
    forced = {*settings.forcerun, *(settings.targets if settings.forcetargets else [])}
    return {
        job.wildcards.experiment
        for job in workflow.dag.needrun_jobs()
        if job.name == "simulate" and (settings.forceall or forced & {job.name, *job.output})
    }


wildcard_constraints:
    experiment=r"[^/]+",
    figure=r"[^/]+",
    part=r"\d+",


onstart:
    SESSION.start(
        submits_jobs=workflow.non_local_exec,
        forced=() if workflow.touch else forced_experiments(),
        simulations={
            (job.wildcards.experiment, int(job.wildcards.part))
            for job in workflow.dag.needrun_jobs()
            if job.name == "simulate"
        },
    )

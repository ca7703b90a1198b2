# Reads the config and plans the jobs, before any rule is defined.
#
# Each job reads a "spec", a JSON file with its part of the study that is rewritten only when that
# part or our code changes. A simulation's declared output is a "receipt", which lists the files of
# estimates ("shards") that it wrote. src/madmoments/pipeline/__init__.py gives the reasons.

import shlex
import sys
from pathlib import Path

from madmoments.pipeline.processes import SERIAL
from madmoments.pipeline.snakefile.session import Session
from madmoments.study.files import AUDIT, CLAIMS, FINAL_MESSAGE, LOGS, PROVENANCE, REPORT
from madmoments.study.files import receipt_file, spec_file

# No `configfile:` directive: Snakemake would merge the paper's experiments into a user's study.
SESSION = Session(
    configs=workflow.config_settings.configfiles,
    default=Path(workflow.basedir, "config.yaml"),
    overrides=workflow.config_settings.config,
    is_main=workflow.is_main_process,
)
PLAN = SESSION.plan
# Every rule's shell command begins with JOB, which keeps numerical libraries to one thread.
SETTINGS = " ".join("=".join(setting) for setting in SERIAL.items())
JOB = f"{SETTINGS} {shlex.quote(sys.executable)} -P -m madmoments.pipeline.jobs.job"


def forced_experiments():
    """Name the experiments that the user forces Snakemake to simulate again.

    Their stored estimates will be deleted. We go by the user's options, because Snakemake also
    counts a job as forced when a killed run has left it incomplete.
    """
    settings = workflow.dag_settings
    forced = {*settings.forcerun, *(settings.targets if settings.forcetargets else [])}
    return {
        job.wildcards.name
        for job in workflow.dag.needrun_jobs()
        if job.name == "simulate" and (settings.forceall or forced & {job.name, *job.output})
    }


wildcard_constraints:
    name=r"[^/]+",
    part=r"\d+",


onstart:
    SESSION.start(
        submits_jobs=workflow.non_local_exec,
        forced=() if workflow.touch else forced_experiments(),
        simulations={
            (job.wildcards.name, int(job.wildcards.part))
            for job in workflow.dag.needrun_jobs()
            if job.name == "simulate"
        },
    )

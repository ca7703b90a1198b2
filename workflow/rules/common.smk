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
SETTINGS = " ".join(map("=".join, SERIAL.items()))
JOB = f"{SETTINGS} {shlex.quote(sys.executable)} -P -m madmoments.pipeline.jobs.job"


def forced_experiments():
    """Those that the user asks to have simulated again. What a killed run left is no such wish."""
    given = workflow.dag_settings
    named = {*given.forcerun, *(given.targets if given.forcetargets else [])}
    return {
        job.wildcards.name
        for job in workflow.dag.needrun_jobs()
        if job.name == "simulate" and (given.forceall or named & {job.name, *job.output})
    }


wildcard_constraints:
    name=r"[^/]+",
    part=r"\d+",


onstart:
    SESSION.start(
        submits_jobs=workflow.non_local_exec,
        forced=() if workflow.touch else forced_experiments(),
    )

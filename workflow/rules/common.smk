import shlex
import sys
from pathlib import Path

from madmoments.pipeline.session import Session
from madmoments.study.files import AUDIT, CLAIMS, CLOSING_WORDS, LOGS, PROVENANCE, REPORT
from madmoments.study.files import receipt_file, spec_file

# No `configfile:` directive: Snakemake would merge the paper's experiments into a user's study.
SESSION = Session(
    configs=workflow.config_settings.configfiles,
    default=Path(workflow.basedir, "config.yaml"),
    overrides=workflow.config_settings.config,
    is_main=workflow.is_main_process,
)
PLAN = SESSION.plan
JOB = f"{shlex.quote(sys.executable)} -P -m madmoments.pipeline.job"


wildcard_constraints:
    name=r"[^/]+",
    part=r"\d+",


onstart:
    SESSION.start(submits_jobs=workflow.non_local_exec)

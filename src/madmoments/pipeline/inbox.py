"""Carries failures and progress from the processes of a run to the user's command.

The command makes a temporary folder, the *inbox*, and names it in an environment variable.
Snakemake and the jobs leave small files there, and only the command shows anything to the user.
Files also reach the command from a cluster's jobs, whose printed output does not. Under plain
`snakemake` there is no inbox, so a failure is printed at once, and Snakemake counts the jobs.
"""

import os
import socket
import sys
import time
from collections.abc import Callable
from pathlib import Path

INBOX_VARIABLE = "MADMOMENTS_INBOX"

# A file's name begins with its kind.
FAILURE = "failure"  # the reason why one of our processes could not go on
SNAKEMAKE_ERROR = "snakemake"  # an error that Snakemake logged
PLANNED = "planned"  # the number of replications that this run's jobs will go through
FINISHED = "finished"  # the number of replications that one job has finished


def report_failure(message: str, kind: str = FAILURE) -> None:
    """Tell the user why the run cannot go on, through the inbox or else by printing."""
    # The time comes first in the name, so that the files sort in the order of the failures.
    name = f"{kind}-{time.time_ns()}-{socket.gethostname()}-{os.getpid()}"
    if not _leave(name, message):
        print("Error:", *message.splitlines(), file=sys.stderr)


def report_planned(replications: int) -> None:
    """Say how many replications the jobs that are about to run will go through."""
    _leave(PLANNED, str(replications))


def progress_reporter(job: str) -> Callable[[int], None]:
    """Return a function that adds a number of replications to those that a job has finished."""
    finished = 0

    def add(replications: int) -> None:
        nonlocal finished
        finished += replications
        _leave(f"{FINISHED}-{job}", str(finished))

    return add


def read_messages(inbox: Path, kind: str) -> list[str]:
    """Return the text of each file of one kind, in the order of their names."""
    return [path.read_text("utf-8") for path in sorted(inbox.glob(f"{kind}*"))]


def _leave(name: str, text: str) -> bool:
    """Put a file in the inbox. Return False if the user must be told in some other way."""
    inbox = os.environ.get(INBOX_VARIABLE)
    if not inbox:
        return False
    draft = Path(inbox, f".{name}")  # the command never sees a half-written file
    try:
        draft.write_text(text, "utf-8", errors="backslashreplace")
        draft.replace(Path(inbox, name))
    except FileNotFoundError:  # the command has explained the run's end, and removed the inbox
        return True
    except OSError:
        return False
    return True

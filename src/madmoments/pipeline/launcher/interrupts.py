"""Ctrl-C, which a terminal sends to every process of a run, and only the command acts on.

Python answers it with a traceback wherever no handler is in place: in an import, or in a worker
between tasks. An ignored signal stays ignored in new processes, which leaves no such moment.
"""

import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any


def start(command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    """A process that ignores Ctrl-C."""
    if threading.current_thread() is not threading.main_thread():  # which alone may set handlers
        return subprocess.Popen(command, **options)
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        return subprocess.Popen(command, **options)
    finally:
        signal.signal(signal.SIGINT, handler)


def supervise(command: Sequence[str], folder: Path, environment: Mapping[str, str]) -> int:
    """The command's exit status; or KeyboardInterrupt, once it and its jobs have been stopped."""
    process = start(command, cwd=folder, env=environment)
    try:
        return process.wait()
    except KeyboardInterrupt:
        terminate_family(process, signal.SIGUSR1)  # on SIGTERM, Snakemake waits for its jobs
        raise


def unwind_when_stopped() -> None:
    """In Snakemake, which otherwise ends on the spot: on its way out it cancels cluster jobs."""

    def unwind(*_: object) -> None:
        # The executor cancels first, and then sleeps until its next look at the queue.
        print("\nCancelling the cluster's jobs. Ctrl-C again skips the wait.", file=sys.stderr)
        sys.exit(1)

    signal.signal(signal.SIGUSR1, unwind)


def terminate_family(process: "subprocess.Popen[bytes]", number: int = signal.SIGTERM) -> None:
    import psutil

    jobs = []
    with suppress(psutil.NoSuchProcess):
        jobs = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(number)
    process.wait()
    for job in jobs:  # parents come first, so none lives to report that a worker died
        with suppress(psutil.NoSuchProcess):
            job.kill()

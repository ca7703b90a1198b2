"""Starts and stops the processes of a run, so that Ctrl-C ends the run without tracebacks.

A terminal sends Ctrl-C to every process of a run. Python answers with a traceback wherever no
handler is in place, such as during an import or in a worker between tasks. We therefore start
Snakemake with the signal ignored, a setting that its own children inherit from their first moment.
Only the user's command acts on Ctrl-C, and it stops the other processes itself.
"""

import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

_POLL_SECONDS = 0.25


def start(command: Sequence[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Start a process that ignores Ctrl-C. The options are those of `subprocess.Popen`."""
    if threading.current_thread() is not threading.main_thread():  # no other may set handlers
        return subprocess.Popen(command, **options)
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        return subprocess.Popen(command, **options)
    finally:
        signal.signal(signal.SIGINT, handler)


def supervise(command: Sequence[str], meanwhile: Callable[[], None], **options: Any) -> int:
    """Run Snakemake's command, call `meanwhile` a few times a second, and return the exit status.

    The options are those of `subprocess.Popen`. On Ctrl-C or any other exception, stop Snakemake
    and its jobs, and then let the exception pass on.
    """
    process = start(command, **options)
    has_ended = threading.Event()

    def wait_for_end() -> None:  # a wait with a timeout would notice the end up to 50 ms late
        process.wait()
        has_ended.set()

    try:
        threading.Thread(target=wait_for_end, daemon=True).start()
        while not has_ended.wait(_POLL_SECONDS):
            meanwhile()
        return process.returncode
    except BaseException:
        terminate_family(process, signal.SIGUSR1)  # on SIGTERM, it would wait for its jobs
        raise


def unwind_when_stopped() -> None:
    """Make Snakemake exit in good order on the SIGUSR1 from `supervise`, in a run on a cluster.

    By default that signal ends Snakemake on the spot. An orderly exit cancels the cluster's jobs.
    """

    def unwind(*_: object) -> None:
        # The executor cancels first, and then sleeps until its next look at the queue.
        print("\nCancelling the cluster's jobs. Ctrl-C again skips the wait.", file=sys.stderr)
        sys.exit(1)

    signal.signal(signal.SIGUSR1, unwind)


def terminate_family(
    process: "subprocess.Popen[bytes]", signal_number: int = signal.SIGTERM
) -> None:
    """Send a signal to a process, wait for it to end, and kill any descendants that remain."""
    import psutil

    descendants = []
    with suppress(psutil.NoSuchProcess):
        descendants = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal_number)
    process.wait()
    # Parents come first in the list, so no job lives to report that its worker died.
    for descendant in descendants:
        with suppress(psutil.NoSuchProcess):
            descendant.kill()

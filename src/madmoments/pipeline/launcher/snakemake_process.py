"""The program that the launcher starts. It runs Snakemake as `python -m snakemake` would.

It also starts and ends sooner than that command, and passes Snakemake's errors to the inbox. It
uses only Python's standard library to do so, and changes nothing inside Snakemake.
"""

import gc
import logging
import runpy
import threading

from madmoments.pipeline.inbox import SNAKEMAKE_ERROR, report_failure

_COLLECTION_THRESHOLD = 1_000_000  # imports take most of a short run, and leave no garbage


class _ErrorsToInbox(logging.Handler):
    """Passes on the errors that Snakemake logs, which `--quiet all` would hide with the rest."""

    def emit(self, record: logging.LogRecord) -> None:
        report_failure(record.getMessage(), SNAKEMAKE_ERROR)


def cancel_timers() -> None:
    """Cancel the timers that are still waiting, so that Python can exit at once.

    To limit the rate of jobs, Snakemake sets a timer of one second whenever it starts some, and
    Python waits for the last timer before it exits. No option turns the limit off, and with a
    period of zero the scheduler would spin for as long as any job waits for a core.
    """
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()


def _run_snakemake() -> None:
    gc.set_threshold(_COLLECTION_THRESHOLD)
    logging.getLogger("snakemake").addHandler(_ErrorsToInbox(logging.ERROR))
    try:
        runpy.run_module("snakemake", run_name="__main__", alter_sys=True)
    finally:
        cancel_timers()


if __name__ == "__main__":
    _run_snakemake()

"""Turns what a run leaves in its inbox into a progress bar and, if it fails, into one error."""

import signal
import sys
import time
import warnings
from pathlib import Path
from typing import Any

from madmoments.errors import InputError
from madmoments.pipeline.inbox import FAILURE, FINISHED, PLANNED, SNAKEMAKE_ERROR, read_messages

CARRIES_ON = "The same command carries on from the finished shards"
_MOST_CAUSES_SHOWN = 3  # on a cluster, a hundred jobs may fail, each in another replication
_SECONDS_BETWEEN_LOGGED_UPDATES = 5  # where the bar goes to a file, which keeps every update


class ProgressBar:
    """One bar for all of a run's simulations. It appears if they last over `delay` seconds."""

    def __init__(self, inbox: Path, delay: float) -> None:
        self._inbox = inbox
        self._delay = delay
        self._began: float | None = None
        self._bar: Any = None  # tqdm has no type annotations

    def update(self) -> None:
        """Show the numbers that are now in the inbox."""
        planned = sum(map(int, read_messages(self._inbox, PLANNED)))
        finished = sum(map(int, read_messages(self._inbox, FINISHED)))
        if not planned:
            return
        if self._began is None:
            self._began = time.monotonic()
        if self._bar is None:
            is_slow = finished < planned and time.monotonic() - self._began > self._delay
            if self._delay and not is_slow:
                return
            self._bar = _new_bar(planned, finished)
        if read_messages(self._inbox, FAILURE):
            self._bar.set_postfix_str("a job has failed; waiting for the others", refresh=False)
        self._bar.update(finished - self._bar.n)
        if finished == planned:
            self._bar.close()

    def close(self) -> None:
        """Leave the bar as it stands at the end of the run."""
        self.update()
        if self._bar is not None:
            self._bar.close()


def _new_bar(planned: int, finished: int) -> Any:
    with warnings.catch_warnings(action="ignore"):  # tqdm warns if a notebook lacks widgets
        from tqdm.auto import tqdm

    is_watched = sys.stderr.isatty() or "ipykernel" in sys.modules
    return tqdm(
        total=planned,
        initial=finished,
        unit=" samples",
        unit_scale=True,
        miniters=0,
        mininterval=0 if is_watched else _SECONDS_BETWEEN_LOGGED_UPDATES,
    )


def raise_cause(inbox: Path, status: int, is_quiet: bool) -> None:
    """Raise an `InputError` that says why Snakemake ended with a status other than 0.

    Unless Snakemake was quiet, it has printed its own errors, and we do not repeat them. If it
    started no job either, as with --lint, there is nothing to add and no error is raised.
    """
    if status < 0:  # the jobs then end too, and what they report is only a consequence
        name = signal.strsignal(-status)
        raise InputError(f"Snakemake was stopped by signal {-status} ({name}). {CARRIES_ON}")
    if causes := list(dict.fromkeys(read_messages(inbox, FAILURE))):
        raise InputError("\nAlso: ".join(causes[:_MOST_CAUSES_SHOWN]))
    errors = read_messages(inbox, SNAKEMAKE_ERROR)
    if is_quiet and errors:
        raise InputError(
            f"Snakemake failed with “{_without_traceback(errors[0])}”; "
            "end the command with `-- --verbose` to see all its messages"
        )
    if is_quiet or read_messages(inbox, PLANNED):
        raise InputError(f"the run ended before its last job. {CARRIES_ON}")


def _without_traceback(error: str) -> str:
    """Put an error on one line. Of a Python traceback, keep the last line, which is the cause."""
    lines = [line.strip() for line in error.splitlines() if line.strip()]
    if "Traceback (most recent call last):" in lines:
        return lines[-1]
    return " ".join(lines)

"""Shares a job's tasks among worker processes, and watches the user's code in them.

The user's function may crash its process or never return. A watched worker therefore notes each
call in a small file before making it (see `study.simulation.calls`). The job reads that file to
name the function and the replication at fault, and to enforce the config's `time_limit`.
"""

import io
import multiprocessing
import os
import re
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from pathlib import Path
from typing import NamedTuple, TypeVar

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from madmoments.errors import InputError
from madmoments.study.simulation import calls
from madmoments.study.simulation.lifetime import exit_with

T = TypeVar("T")

_POLL_SECONDS = 0.1  # how often the job looks at the calls in progress
_FIRST_NOTE_SECONDS = 60  # a call that lasts longer than this is reported to the user


class Watch(NamedTuple):
    """What the job needs in order to report a call of the user's code that crashes or hangs."""

    config: str  # the config's path, for the command that replays the call
    experiment: str  # the experiment's name
    time_limit: float | None  # in seconds, for one call
    overrides: Mapping[str, object] = {}  # the config's keys that the command line replaced


def run_parallel(
    tasks: Sequence[Callable[[], T]], workers: int, watch: Watch | None = None
) -> Iterator[T]:
    """Run the tasks in up to `workers` processes, and yield their results as they finish.

    Tasks start in the order given, and the first exception stops them all. If one process is
    enough, the tasks run in this process, unless there is a `watch`: the user's code could end the
    process that is meant to report on it.
    """
    if not watch and min(workers, len(tasks)) <= 1:
        yield from (task() for task in tasks)
        return
    waiting = list(reversed(tasks))
    team: list[_Worker] = []
    try:
        for number in range(min(workers, len(tasks))):
            team.append(_Worker(number, watch))
        busy = {worker.pool.submit(waiting.pop()): worker for worker in team}
        while busy:
            for future in wait(busy, _POLL_SECONDS, FIRST_COMPLETED).done:
                worker = busy.pop(future)
                if isinstance(error := future.exception(), BrokenProcessPool):
                    raise worker.explain_death(error) from None
                if waiting and not error:
                    busy[worker.pool.submit(waiting.pop())] = worker
                yield future.result()
            for worker in busy.values():
                worker.check_time()
    finally:
        for worker in team:
            worker.pool.shutdown(kill_workers=True)
            worker.notes.unlink(missing_ok=True)


class _Worker:
    """One worker process. It has its own pool, since a larger pool cannot say which one died."""

    def __init__(self, number: int, watch: Watch | None) -> None:
        self._watch = watch
        self.notes = calls.notes_file(watch.experiment if watch else "", number)
        self._next_note_seconds = _FIRST_NOTE_SECONDS
        # A fork spares the worker its imports, but is unsafe with the system libraries of macOS.
        context = multiprocessing.get_context("fork") if sys.platform == "linux" else None
        arguments = os.getpid(), self.notes if watch else None
        self.pool = ProcessPoolExecutor(
            1, context=context, initializer=_set_up_worker, initargs=arguments
        )
        with warnings.catch_warnings(action="ignore"):  # Python warns of a fork beside threads
            started = self.pool.submit(int)  # a trivial task makes the pool start its process
        if context:
            # Afterwards the pool's threads sleep and hold no lock that a later fork could copy.
            started.result()

    def explain_death(self, error: BaseException) -> InputError:
        """Return the error for this worker's death, which names any call that was in progress."""
        cause = _cause_of_death(error)
        if self._watch and (call := calls.unfinished_call(self.notes)):
            event = f"ended its process ({cause})"
            return InputError(call.explain(event, self._watch.config, self._watch.overrides))
        return InputError(f"a worker died ({cause}); the same command carries on from here")

    def check_time(self) -> None:
        """Raise an error if the current call has passed the time limit, and note a slow call."""
        if not (self._watch and (call := calls.unfinished_call(self.notes))):
            return
        config = self._watch.config
        overrides = self._watch.overrides
        limit = self._watch.time_limit
        if limit and call.seconds > limit:
            raise InputError(
                call.explain(f"passed the time_limit of {limit:g} s", config, overrides)
            )
        if call.seconds > self._next_note_seconds:
            event = f"has spent {call.seconds:,.0f} s"
            print("Note:", call.explain(event, config, overrides), file=sys.stderr)
            self._next_note_seconds *= 10


def _cause_of_death(error: BaseException) -> str:
    """Put the pool's exit code, such as {SIGSEGV(-11)} or {EXIT(3)}, into words for the user."""
    code = re.search(r"{(\w+)\((-?\d+)\)}", str(error))
    if not code:
        return "cause unknown"
    name, number = code.groups()
    if name == "EXIT":
        return f"exit status {number}"
    if name == "SIGKILL":
        return "killed, perhaps for lack of memory"
    return name


def _set_up_worker(job_process_id: int, notes: Path | None) -> None:
    """Make a new worker end with its job, and note its calls in the file `notes` if given."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, the command stops its workers
    exit_with(job_process_id)
    if notes:
        if isinstance(sys.stdout, io.TextIOWrapper):  # so that a crash loses nothing of the log
            sys.stdout.reconfigure(line_buffering=True)
        calls.keep_notes(notes)

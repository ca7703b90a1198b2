"""Processes that share out a job's tasks, and the job's watch over the user's code in them."""

import io
import multiprocessing
import os
import re
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from madmoments.errors import InputError
from madmoments.pipeline.processes import exit_with
from madmoments.study.simulation import calls

T = TypeVar("T")


class Watch(NamedTuple):
    """What it takes to name a call of the user's code that never returns."""

    config: str
    experiment: str
    time_limit: float | None


def run_parallel(
    tasks: Sequence[Callable[[], T]], workers: int, watch: Watch | None = None
) -> Iterator[T]:
    """The tasks' results, as they come. A watched task could end this process, so runs apart."""
    if not watch and min(workers, len(tasks)) <= 1:
        yield from (task() for task in tasks)
        return
    waiting, team = list(reversed(tasks)), list[_Worker]()
    try:
        team.extend(_Worker(number, watch) for number in range(min(workers, len(tasks))))
        busy = {worker.pool.submit(waiting.pop()): worker for worker in team}
        while busy:
            for future in wait(busy, 0.1, FIRST_COMPLETED).done:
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
    """A pool of one, since a larger one does not tell which of its processes died."""

    def __init__(self, number: int, watch: Watch | None) -> None:
        self._watch, self.notes = watch, calls.notes_file(watch.experiment if watch else "", number)
        self._patience = 60  # seconds, after which a call is remarked on
        # A fork spares the worker its imports, but is unsafe with the system libraries of macOS.
        context = multiprocessing.get_context("fork") if sys.platform == "linux" else None
        arguments = os.getpid(), self.notes if watch else None
        self.pool: Any = ProcessPoolExecutor(
            1, context=context, initializer=_start, initargs=arguments
        )
        with warnings.catch_warnings(action="ignore"):  # of forking beside threads
            started = self.pool.submit(int)
        if context:
            started.result()  # its threads are then asleep, and hold no lock for the next fork

    def explain_death(self, error: BaseException) -> InputError:
        cause = next(iter(re.findall(r"{(\w+\(-?\d+\))}", str(error))), "cause unknown")
        cause = re.sub(r"EXIT\((\d+)\)", r"exit status \1", cause).partition("(")[0]
        cause = cause.replace("SIGKILL", "killed, perhaps for lack of memory")
        if self._watch and (call := calls.unfinished(self.notes)):
            return InputError(call.explain(f"ended its process ({cause})", self._watch.config))
        return InputError(f"a worker died ({cause}); the same command carries on from here")

    def check_time(self) -> None:
        if not (self._watch and (call := calls.unfinished(self.notes))):
            return
        config, _, limit = self._watch
        if limit and call.seconds > limit:
            raise InputError(call.explain(f"passed the time_limit of {limit:g} s", config))
        if call.seconds > self._patience:
            event = f"has spent {call.seconds:,.0f} s"
            print("Note:", call.explain(event, config), file=sys.stderr)
            self._patience *= 10


def _start(job: int, notes: Path | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, the command stops its workers
    exit_with(job)
    if notes:
        if isinstance(sys.stdout, io.TextIOWrapper):  # so that a crash loses nothing of the log
            sys.stdout.reconfigure(line_buffering=True)
        calls.keep_notes(notes)

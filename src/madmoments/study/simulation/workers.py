"""Starts worker processes, makes calls in them, and says how a worker died.

The user's code runs in a worker, so that its parent survives a crash and can report it. `parallel`
shares tasks among several workers, and `plugins` uses one while a config is read.
"""

import io
import multiprocessing
import signal
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from multiprocessing.context import DefaultContext
from typing import Literal, TypeVar, cast

from madmoments.study.simulation.lifetime import guarded_group, join_group

T = TypeVar("T")

# A fork spares the worker its imports, but is unsafe with the system libraries of macOS.
START_METHOD: Literal["fork", "spawn"] = "fork" if sys.platform == "linux" else "spawn"
_POLL_SECONDS = 0.1  # how often the parent checks on a call in progress
_EXIT_SECONDS = 5  # how long a worker may take to end after its connection has closed


class WorkerDiedError(Exception):
    """Raised when a worker ends during a call. The message is the cause, such as "SIGSEGV"."""


class _WorkerTracebackError(Exception):
    """Holds the traceback of an exception in a worker, which pickling would lose."""


class Worker:
    """A process that makes one call at a time. `running_workers` starts and stops it."""

    def __init__(
        self, number: int, set_up: Callable[[int], object] | None, group: int | None
    ) -> None:
        self.number = number
        context = cast(DefaultContext, multiprocessing.get_context(START_METHOD))
        self._connection, workers_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(workers_end, number, set_up, group))
        with workers_end, warnings.catch_warnings():
            # Python warns of a fork beside threads, but a worker uses none of their locks.
            warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
            self.process.start()

    def call(self, function: Callable[[], T], check: Callable[[], None] = lambda: None) -> T:
        """Call a picklable function in the worker, and return its result or raise its exception.

        `check` is called here at short intervals meanwhile, and may raise an error to give up.
        """
        try:
            self._connection.send(function)
            # A dead worker's connection stays open if one of its children has inherited it.
            while not self._connection.poll(_POLL_SECONDS):
                if not self.process.is_alive():
                    raise EOFError
                check()
            outcome, traceback_text = self._connection.recv()
        except (EOFError, ConnectionError):
            raise WorkerDiedError(self._cause_of_death()) from None
        if traceback_text:
            raise outcome from _WorkerTracebackError(traceback_text)
        return cast(T, outcome)

    def _cause_of_death(self) -> str:
        """Put the exit code into words. A negative code is the number of a signal."""
        if self.process.is_alive():
            self.process.join(_EXIT_SECONDS)
        code = self.process.exitcode
        if code is None:
            return "cause unknown"
        if code >= 0:
            return f"exit status {code}"
        names = {each.value: each.name for each in signal.Signals}
        name = names.get(-code, f"signal {-code}")
        return "killed, perhaps for lack of memory" if name == "SIGKILL" else name


@contextmanager
def running_workers(
    count: int, set_up: Callable[[int], object] | None = None
) -> Iterator[list[Worker]]:
    """Yield `count` new workers. Afterwards kill them, and the programs that they have started.

    Each worker first calls `set_up` with its number, counted from 0.
    """
    import psutil

    workers: list[Worker] = []
    descendants = []
    try:
        with guarded_group() as group:
            try:
                for number in range(count):
                    workers.append(Worker(number, set_up, group))
                yield workers
            finally:  # a program may have left the group, so we also list the workers' descendants
                for worker in workers:
                    with suppress(psutil.NoSuchProcess):
                        if worker.process.is_alive():
                            descendants += psutil.Process(worker.process.pid).children(
                                recursive=True
                            )
    finally:
        # The workers end first. Otherwise one could record its program's death as a failed call.
        for worker in workers:
            worker.process.kill()
            worker.process.join()
        for descendant in descendants:
            with suppress(psutil.Error):
                descendant.kill()


def _serve(
    connection: Connection, number: int, set_up: Callable[[int], object] | None, group: int | None
) -> None:
    """In a worker, answer each function with its result and "", or its exception and traceback."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, the parent stops its workers
    if group:
        join_group(group)
    if isinstance(sys.stdout, io.TextIOWrapper):  # so that a crash loses nothing of the log
        sys.stdout.reconfigure(line_buffering=True)
    is_set_up = False
    with suppress(EOFError, ConnectionError):  # the parent has ended
        while True:
            function = connection.recv()
            try:
                if set_up and not is_set_up:  # here, so that an error in it reaches the parent
                    set_up(number)
                    is_set_up = True
                result = function()
                sys.stdout.flush()
                connection.send((result, ""))
            except BaseException as error:
                connection.send((error, traceback.format_exc()))

"""Processes that share out a job's tasks, and the job's watch over the user's code in them."""

import multiprocessing
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any, NamedTuple, TypeVar

from madmoments.errors import InputError
from madmoments.pipeline.processes import exit_with
from madmoments.study.simulation import calls

T = TypeVar("T")

# A fork spares each worker its imports, but is unsafe with the system libraries of macOS.
_START: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")


class Watch(NamedTuple):
    """What it takes to name a call of the user's code that never returns."""

    config: str
    experiment: str
    time_limit: float | None


def spread(
    tasks: Sequence[Callable[[], T]], workers: int, watch: Watch | None = None
) -> Iterator[T]:
    """The tasks' results, as they come. Watched tasks never run in this process, which they could
    end. Pools such as joblib's do not tell which of their workers died."""
    if not watch and min(workers, len(tasks)) <= 1:
        yield from (task() for task in tasks)
        return
    waiting, processes = list(reversed(tasks)), {}
    try:
        for _ in range(min(workers, len(tasks))):
            ours, theirs = _START.Pipe()
            process = _START.Process(target=_serve, args=(theirs, os.getpid(), watch))
            with warnings.catch_warnings(action="ignore"):  # of our threads, which only sleep
                process.start()
            processes[ours] = process
            theirs.close()
            ours.send(waiting.pop())
        busy = dict(processes)
        while busy:
            ready = wait(list(busy), timeout=0.1)
            for pipe, process in list(busy.items()):
                if pipe not in ready and process.is_alive():
                    _check_time(process, watch)
                    continue
                result = _receive(pipe, process, watch)
                if waiting:
                    pipe.send(waiting.pop())
                else:
                    del busy[pipe]
                yield result
        for pipe in processes:
            pipe.send(None)
        for process in processes.values():
            process.join(2)  # a function of the user's may have left a thread running
    finally:
        for process in processes.values():
            process.kill()
            process.join()
            if watch:
                calls.notes_file(watch.experiment, process.pid).unlink(missing_ok=True)


def _serve(pipe: Connection, job: int, watch: Watch | None) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Ctrl-C, the command stops its workers
    exit_with(job)
    if watch:
        calls.keep_notes(watch.experiment)
    outcome: tuple[Any, Exception | None]
    while task := pipe.recv():
        try:
            outcome = task(), None
        except (InputError, OSError, MemoryError) as error:
            outcome = None, error
        except Exception:
            outcome = None, RuntimeError(traceback.format_exc())
        sys.stdout.flush()
        pipe.send(outcome)


def _receive(pipe: Connection, process: Any, watch: Watch | None) -> Any:
    try:
        if not pipe.poll():  # a child of the dead worker holds its end open
            raise EOFError
        result, error = pipe.recv()
    except (EOFError, ConnectionError):
        process.join()
        raise InputError(_explain_death(process, watch)) from None
    if error:
        raise error
    return result


def _explain_death(process: Any, watch: Watch | None) -> str:
    status = process.exitcode
    cause = f"exit status {status}" if status >= 0 else signal.strsignal(-status)
    if status == -signal.SIGKILL:
        cause = "killed, perhaps for lack of memory"
    if watch and (call := calls.unfinished(calls.notes_file(watch.experiment, process.pid))):
        return call.explain(f"ended its process ({cause})", watch.config)
    return f"a worker died ({cause}); the same command carries on from here"


def _check_time(process: Any, watch: Watch | None) -> None:
    if watch and watch.time_limit:
        call = calls.unfinished(calls.notes_file(watch.experiment, process.pid))
        if call and call.seconds > watch.time_limit:
            event = f"passed the time_limit of {watch.time_limit:g} s"
            raise InputError(call.explain(event, watch.config))

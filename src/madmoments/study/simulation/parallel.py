"""Shares tasks among worker processes with `joblib.Parallel`, and watches the user's code in them.

The user's function may crash its process or never return. A watched worker therefore notes each
call in a small file before making it (see `calls`). The parent reads that file to name the function
and the replication at fault, and to enforce the config's `time_limit`.

joblib runs the tasks on a backend of ours, through its public interface for backends. Its default
backend imports every library again in each worker, keeps the workers after the work has ended, and
cannot say which worker died. Its "multiprocessing" backend waits for ever for a dead worker.
"""

import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

from joblib import Parallel, ParallelBackendBase, delayed, wrap_non_picklable_objects

from madmoments.errors import InputError
from madmoments.study.files import CALLS
from madmoments.study.simulation import calls
from madmoments.study.simulation.workers import Worker, WorkerDiedError, running_workers

T = TypeVar("T")

_FIRST_NOTE_SECONDS = 60  # a call that lasts longer than this is reported to the user
# In a worker, this list holds all the tasks. A forked worker inherits them without any pickling.
_tasks: list[Callable[[], object]] = []


class Watch(NamedTuple):
    """What the parent needs in order to report a call of the user's code that crashes or hangs."""

    config: str | None  # the config's path, for the command that replays the call; None if no file
    experiment: str  # the experiment's name
    time_limit: float | None  # in seconds, for one call
    overrides: Mapping[str, object] = {}  # the config's keys that the command line replaced
    notes_folder: Path | None = CALLS  # where workers note their calls; None for a temporary folder


def run_parallel(
    tasks: Sequence[Callable[[], T]], workers: int, watch: Watch | None = None
) -> Generator[T, None, None]:
    """Run the tasks in up to `workers` processes, and yield their results as they finish.

    Tasks start in the order given, and the first exception stops them all. A task may be a lambda
    or a closure, but its result must be picklable. The processes end when the generator is
    exhausted or closed.

    If one process is enough, the tasks run in this process, unless there is a `watch`: the user's
    code could end the process that is meant to report on it.
    """
    count = min(workers, len(tasks))
    if count == 0 or (count == 1 and not watch):
        yield from Parallel(n_jobs=1, backend="sequential", return_as="generator")(
            delayed(task)() for task in tasks
        )
        return
    with _watched_backend(tasks, count, watch) as backend:
        parallel = Parallel(
            n_jobs=max(count, 2),  # given 1, joblib would pass over the backend and use no worker
            backend=backend,
            batch_size=1,
            pre_dispatch="all",
            return_as="generator_unordered",
        )
        results = parallel(delayed(_run_task)(index) for index in range(len(tasks)))
        try:
            for result in results:  # noqa: UP028 (`yield from` would close `results` too soon)
                yield result
        finally:
            with warnings.catch_warnings(action="ignore"):  # joblib warns of unfinished tasks
                results.close()


class _WatchedWorker:
    """A worker, with the notes file that shows which call of the user's code it is making."""

    def __init__(self, worker: Worker, watch: Watch | None, notes: Path | None) -> None:
        self._worker = worker
        self._watch = watch
        self._notes = notes
        self._next_note_seconds = _FIRST_NOTE_SECONDS

    def call(self, function: Callable[[], T]) -> T:
        """Call the function in the worker. The error for a crash or a hang names the call."""
        try:
            return self._worker.call(function, self._check_time)
        except WorkerDiedError as cause:
            if call := self._unfinished_call():
                raise InputError(self._explain(call, f"ended its process ({cause})")) from None
            raise InputError(
                f"a worker died ({cause}); the same command carries on from here"
            ) from None

    def _check_time(self) -> None:
        """Raise an error if the current call has passed the time limit, and note a slow call."""
        if not (self._watch and (call := self._unfinished_call())):
            return
        limit = self._watch.time_limit
        if limit and call.seconds > limit and not call.is_loading:
            raise InputError(self._explain(call, f"passed the time_limit of {limit:g} s"))
        if call.seconds > self._next_note_seconds:
            print("Note:", self._explain(call, f"has spent {call.seconds:,.0f} s"), file=sys.stderr)
            self._next_note_seconds *= 10

    def _unfinished_call(self) -> calls.UnfinishedCall | None:
        return calls.unfinished_call(self._notes) if self._notes else None

    def _explain(self, call: calls.UnfinishedCall, event: str) -> str:
        assert self._watch is not None
        return call.explain(event, self._watch.config, self._watch.overrides)


class _WatchedBackend(ParallelBackendBase):  # type: ignore[misc]  # joblib has no annotations
    """A joblib backend in which each worker has a thread here that feeds it tasks and waits."""

    supports_retrieve_callback = True

    def __init__(self, workers: list[_WatchedWorker]) -> None:
        super().__init__(nesting_level=0)
        self._unclaimed_workers = list(workers)
        self._this_thread = threading.local()
        self._failure: BaseException | None = None
        self.threads = ThreadPoolExecutor(len(workers), initializer=self._claim_worker)

    def effective_n_jobs(self, n_jobs: int) -> int:
        """Accept joblib's number of jobs as it is."""
        return n_jobs

    def submit(self, func: Callable[[], T], callback: Callable[[Future[T]], object]) -> Future[T]:
        """Queue a task for the next free worker, and call `callback` when it has finished."""
        future = self.threads.submit(self._call, func)
        future.add_done_callback(callback)
        return future

    def retrieve_result_callback(self, out: Future[T]) -> T:
        """Return a finished task's result, or raise its exception."""
        return out.result()

    def _claim_worker(self) -> None:
        self._this_thread.worker = self._unclaimed_workers.pop()

    def _call(self, function: Callable[[], T]) -> T:
        """Call the function in this thread's worker, unless an earlier task has failed."""
        if self._failure:
            raise self._failure
        worker: _WatchedWorker = self._this_thread.worker
        try:
            return worker.call(function)
        except BaseException as error:
            self._failure = self._failure or error
            raise


@contextmanager
def _watched_backend(
    tasks: Sequence[Callable[[], object]], count: int, watch: Watch | None
) -> Iterator[_WatchedBackend]:
    """Yield a backend with `count` workers that know the tasks, and then clear it all away."""
    with ExitStack() as after_workers:
        notes: list[Path | None] = [None] * count
        if watch:
            folder = watch.notes_folder
            if folder is None:
                folder = Path(after_workers.enter_context(tempfile.TemporaryDirectory()))
            for number in range(count):
                path = calls.notes_file(folder, watch.experiment, number)
                after_workers.callback(path.unlink, missing_ok=True)
                notes[number] = path
        # Where workers are not forked, the wrapper lets lambdas and closures be pickled.
        set_up = wrap_non_picklable_objects(partial(_set_up_worker, tasks, notes))
        with running_workers(count, set_up) as workers:
            backend = _WatchedBackend(
                [_WatchedWorker(worker, watch, notes[worker.number]) for worker in workers]
            )
            # A thread that waits for its worker can end only once that worker has been killed.
            after_workers.callback(backend.threads.shutdown, cancel_futures=True)
            yield backend


def _set_up_worker(
    tasks: Sequence[Callable[[], object]], notes: list[Path | None], number: int
) -> None:
    """Give a new worker the tasks, and make it note its calls if it has a notes file."""
    _tasks[:] = tasks
    if path := notes[number]:
        calls.keep_notes(path)


def _run_task(index: int) -> object:
    return _tasks[index]()

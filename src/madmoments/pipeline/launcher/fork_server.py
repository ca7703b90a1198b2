"""A server process that imports the libraries once, and forks a copy of itself for each job.

Without it, imports would take most of a small study's time. The launcher starts the server beside
Snakemake, for local runs on Linux only, where a fork is safe. A job then goes as follows:

1. Snakemake starts `jobs.job`, the *client*, which connects to a socket in a private folder.
2. The client sends its stdout and stderr, then a line of JSON with its working folder, its
   environment and its arguments.
3. The server forks. The copy does the job, and sends back the exit status as one byte.

Snakemake knows only the client, so the copy exits if the client is stopped. Snakemake is itself
the first client, when it has its config read (see `config_reader`).
"""

import gc
import json
import os
import select
import socket
import sys
import tempfile
import threading
import traceback
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from itertools import chain
from pathlib import Path

from madmoments.pipeline.inbox import report_failure
from madmoments.pipeline.jobs.job import SERVER_VARIABLE
from madmoments.pipeline.launcher.config_reader import READ_CONFIG, answer_request
from madmoments.pipeline.launcher.interrupts import start, terminate_family
from madmoments.pipeline.processes import RARE_COLLECTION_THRESHOLD, SERIAL, follow_leader

_MAX_ADDRESS_BYTES = 100  # the system allows little more for the path of a socket
# The modules that each stage needs, in the order in which a study reaches the stages. The server
# cannot accept a job during an import, so the large libraries are listed piece by piece. Jobs then
# wait only briefly, and matplotlib is imported on one core while they run on another.
# An entry "module:function" is a function to call, which does once what each job would repeat.
_IMPORTS = {
    READ_CONFIG: ["madmoments.study.config.unroll", "scipy.stats"],
    "simulate": [
        "pyarrow",
        "joblib",
        "madmoments.pipeline.jobs.stages",
        "madmoments.pipeline.jobs.simulation",
        "madmoments.pipeline.jobs.stages:prepare_readers",
    ],
    "summarise": ["madmoments.study.summary.csv_file", "madmoments.moments.population.values"],
    "figure": [
        "matplotlib",
        "matplotlib.font_manager",
        "matplotlib.patches",
        "matplotlib.text",
        "matplotlib.collections",
        "matplotlib.image",
        "matplotlib.axis",
        "matplotlib.axes",
        "matplotlib.figure",
        "madmoments.report.figures",
        "matplotlib.backends.backend_agg",
        "matplotlib.backends.backend_pdf",
    ],
    "report": ["madmoments.report.page:prepare_report"],
}


@contextmanager
def running_fork_server(environment: Mapping[str, str], is_eager: bool) -> Iterator[dict[str, str]]:
    """Keep a fork server running, and yield the environment variable by which jobs find it.

    An eager server imports the modules of every stage whenever it is idle. Otherwise it imports
    those that read a config, and a stage's when a job first needs them. Where no server can run,
    the dict is empty.
    """
    with ExitStack() as stack:
        address = str(Path(stack.enter_context(tempfile.TemporaryDirectory()), "jobs"))
        if sys.platform != "linux" or len(os.fsencode(address)) > _MAX_ADDRESS_BYTES:
            yield {}
            return
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(address)
            listener.listen()
            command = [sys.executable, "-P", "-m", __name__, str(listener.fileno())]
            if is_eager:
                command.append("eager")
            process = start(command, env={**environment, **SERIAL}, pass_fds=[listener.fileno()])
        stack.callback(terminate_family, process)
        yield {SERVER_VARIABLE: address}


def _serve(listener: socket.socket, is_eager: bool) -> None:
    """Accept jobs until this process is stopped."""
    gc.disable()  # imports leave no garbage
    follow_leader()
    # Python warns of a fork beside threads, but our only other thread just watches the leader.
    warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)
    stages = list(_IMPORTS) if is_eager else [READ_CONFIG]
    not_imported = list(chain.from_iterable(_IMPORTS[stage] for stage in stages))
    while True:
        while not_imported and not _has_waiting_client(listener):
            _load(not_imported.pop(0))
        _accept_job(listener)
        _reap_finished_jobs()


def _load(entry: str) -> None:
    """Import the module of an entry in `_IMPORTS`, and call its function if it names one."""
    module_name, _, function_name = entry.partition(":")
    module = import_module(module_name)
    if function_name:
        getattr(module, function_name)()


def _has_waiting_client(listener: socket.socket) -> bool:
    readable, _, _ = select.select([listener], [], [], 0)
    return bool(readable)


def _accept_job(listener: socket.socket) -> None:
    """Wait for a client, read its request, and fork a process that does its job."""
    from madmoments.study.store.fingerprint import software_fingerprint

    client, _ = listener.accept()
    # The hash is cached now, so that jobs record the code that was imported here, even if its
    # files are edited later in the run.
    software_fingerprint()
    with client, client.makefile("rb") as request:
        _, streams, _, _ = socket.recv_fds(client, bufsize=1, maxfds=2)
        with suppress(ValueError):  # the request is cut short if the client was stopped just then
            folder, environment, arguments = json.loads(request.readline())
            stage = arguments[0]
            shared = [] if stage == READ_CONFIG else _IMPORTS["simulate"]
            for name in shared + _IMPORTS.get(stage, []):
                _load(name)
            gc.freeze()  # the copy's garbage collector then skips all that is imported
            is_copy = os.fork() == 0
            if is_copy:
                listener.close()
                os.chdir(folder)
                os.environ.update(environment)
                _do_job_and_exit(client, streams, arguments)
    for stream in streams:
        os.close(stream)


def _reap_finished_jobs() -> None:
    """Collect the exit statuses of finished copies, which would otherwise remain as zombies."""
    with suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass


def _do_job_and_exit(client: socket.socket, streams: list[int], arguments: list[str]) -> None:
    """In the forked copy, do the job with the client's stdout and stderr, and report its status."""

    def end_with_client() -> None:
        with suppress(OSError):
            client.recv(1)  # the client sends no more, so this returns when it has ended
        os._exit(1)

    threading.Thread(target=end_with_client, daemon=True).start()
    for number, stream in enumerate(streams, 1):
        os.dup2(stream, number)
    gc.set_threshold(RARE_COLLECTION_THRESHOLD)
    gc.enable()
    status = 1
    try:
        if arguments[0] == READ_CONFIG:
            answer_request(*arguments[1:])
        else:
            from madmoments.pipeline.jobs.stages import run

            run(*arguments)
        status = 0
    except Exception as error:  # a bug, which the exit below would otherwise hide
        traceback.print_exc()
        report_failure(f"{arguments[0]} failed with {error!r}")
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            client.send(bytes([status]))
        os._exit(status)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])), "eager" in sys.argv)

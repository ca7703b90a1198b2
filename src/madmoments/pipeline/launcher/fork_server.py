"""A process that imports the libraries once, while Snakemake starts, and forks for each job.

Otherwise imports are most of a small study's time. It serves local runs on Linux, where a fork is
safe, through a socket in a private folder.
"""

import gc
import json
import os
import select
import socket
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path

from madmoments.pipeline.jobs.job import ADDRESS
from madmoments.pipeline.launcher.interrupts import start, terminate_family
from madmoments.pipeline.processes import SERIAL, follow_leader
from madmoments.study.store.fingerprint import software_fingerprint

_IMPORTS = {  # by stage, in the order of their use
    "simulate": [
        "madmoments.pipeline.jobs.stages",
        "madmoments.pipeline.jobs.simulation",
        "pydantic.dataclasses",
        "tqdm",
    ],
    "summarise": ["madmoments.study.summary.rows", "madmoments.moments.population.values"],
    "figure": ["madmoments.report.figures", "matplotlib.backends.backend_pdf"],
    "report": ["madmoments.report.page"],
}


@contextmanager
def warm_process(environment: Mapping[str, str], is_eager: bool) -> Iterator[dict[str, str]]:
    """Yields what to add to the jobs' environment. Unless eager, an import waits for its job."""
    with ExitStack() as stack:
        address = str(Path(stack.enter_context(tempfile.TemporaryDirectory()), "jobs"))
        if sys.platform != "linux" or len(os.fsencode(address)) > 100:  # a socket's limit
            yield {}
            return
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(address)
            listener.listen()
            command = [sys.executable, "-P", "-m", __name__, str(listener.fileno())]
            options = {"env": {**environment, **SERIAL}, "pass_fds": [listener.fileno()]}
            process = start(command + ["eager"] * is_eager, **options)
        stack.callback(terminate_family, process)
        yield {ADDRESS: address}


def _serve(listener: socket.socket, is_eager: bool) -> None:
    gc.disable()  # imports leave no garbage
    follow_leader()
    warnings.filterwarnings("ignore", ".*fork", DeprecationWarning)  # our one thread only sleeps
    waiting = [name for names in _IMPORTS.values() for name in names]
    while True:
        while is_eager and waiting and not select.select([listener], [], [], 0)[0]:
            import_module(waiting.pop(0))
        client, _ = listener.accept()
        software_fingerprint()  # of the code that is imported here, whatever happens to its files later
        with client, client.makefile("rb") as request:
            streams = socket.recv_fds(client, 1, 2)[1]
            with suppress(ValueError):  # from a job that was stopped just then
                folder, environment, arguments = json.loads(request.readline())
                for name in _IMPORTS["simulate"] + _IMPORTS.get(arguments[0], []):
                    import_module(name)
                gc.freeze()
                if not os.fork():
                    listener.close()
                    os.chdir(folder)
                    os.environ.update(environment)
                    _work(client, streams, arguments)
        for each in streams:
            os.close(each)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass


def _work(client: socket.socket, streams: list[int], arguments: list[str]) -> None:
    from madmoments.pipeline.jobs.stages import run

    def end_with_client() -> None:
        with suppress(OSError):
            client.recv(1)
        os._exit(1)

    threading.Thread(target=end_with_client, daemon=True).start()
    for number, stream in enumerate(streams, 1):
        os.dup2(stream, number)
    gc.set_threshold(100_000)
    gc.enable()
    status = 1
    try:
        run(*arguments)
        status = 0
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            client.send(bytes([status]))
        os._exit(status)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])), "eager" in sys.argv)

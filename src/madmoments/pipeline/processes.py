"""No process is left behind by a run that was killed, and none is slow to start or end."""

import atexit
import gc
import os
import socket
import threading
import time
from contextlib import suppress

_LEADER = "MADMOMENTS_LEADER"  # host and process that the jobs of a run end with
# A job's threads are worker processes, each of which would start as many threads again.
SERIAL = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


def collect_garbage_rarely() -> None:
    """Much of a short process goes on importing and tearing down modules, which leave none."""
    gc.set_threshold(max(100_000, gc.get_threshold()[0]))
    atexit.register(gc.freeze)


def leading() -> dict[str, str]:
    """In this environment, processes end when this one does."""
    # joblib's tracker frees what a job that ends so leaves behind, and would warn of doing it.
    filters = f"{os.environ.get('PYTHONWARNINGS', '')},ignore:resource_tracker"
    return {_LEADER: f"{socket.gethostname()} {os.getpid()}", "PYTHONWARNINGS": filters}


def follow_leader() -> None:
    host, _, process = os.environ.get(_LEADER, "").rpartition(" ")
    if host == socket.gethostname():
        exit_with(int(process))


def exit_with(process: int) -> None:
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            watched = psutil.Process(process)
            while watched.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()

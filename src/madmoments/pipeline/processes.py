"""Helps the processes of a run to start quickly, and to end when the run is killed.

A killed process cannot stop its children. The process that starts others therefore names itself as
their *leader* in an environment variable, and each of them exits when the leader is gone.
"""

import atexit
import gc
import os
import socket
import threading
import time
from contextlib import suppress

_LEADER_VARIABLE = "MADMOMENTS_LEADER"  # this variable holds the leader's host name and process id
_POLL_SECONDS = 0.2
RARE_COLLECTION_THRESHOLD = 100_000  # new objects between garbage collections
# Snakemake sets these variables to a job's number of threads. A job uses that many worker
# processes, and each worker would start as many threads again, so we set the variables to 1.
SERIAL = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


def collect_garbage_rarely() -> None:
    """Collect garbage seldom, and not at all at exit.

    A short process spends much of its time importing and tearing down modules. That work creates
    many objects but next to no garbage, so collections during it are wasted.
    """
    gc.set_threshold(max(RARE_COLLECTION_THRESHOLD, gc.get_threshold()[0]))
    atexit.register(gc.freeze)


def leader_environment() -> dict[str, str]:
    """Return the environment variables that make this process the leader of those it starts."""
    return {_LEADER_VARIABLE: f"{socket.gethostname()} {os.getpid()}"}


def follow_leader() -> None:
    """Arrange to exit when the leader ends, if there is a leader and it runs on this host."""
    host, _, process_id = os.environ.get(_LEADER_VARIABLE, "").rpartition(" ")
    if host == socket.gethostname():
        _exit_with(int(process_id))


def _exit_with(process_id: int) -> None:
    """Start a thread that ends this process as soon as the process with the given id has ended."""
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            watched = psutil.Process(process_id)
            while watched.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_POLL_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()

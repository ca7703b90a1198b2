"""One run at a time in a folder, and no process left behind by a run that was killed."""

import atexit
import fcntl
import gc
import os
import socket
import threading
import time
from contextlib import suppress
from pathlib import Path

from madmoments.errors import InputError
from madmoments.study.files import STATE

_LEADER = "MADMOMENTS_LEADER"  # host and process that the jobs of a run end with


def claim_folder() -> None:
    """Lock the working folder until this process ends, however it ends."""
    STATE.mkdir(exist_ok=True)
    lock = os.open(STATE / "lock", os.O_RDWR | os.O_CREAT, 0o666)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        host, _, process = os.read(lock, 300).decode().rpartition(" ")
        raise InputError(
            f"another run is using this folder (process {process} on {host}); "
            "wait for it, or choose another folder with --out"
        ) from None
    except OSError:  # a file system without locks: Snakemake's own lock files stand guard
        return
    os.ftruncate(lock, 0)
    os.write(lock, _identity().encode())
    for path in Path(".snakemake/locks").glob("*"):  # a dead run's
        path.unlink()


def collect_garbage_rarely() -> None:
    """Much of a short process goes on importing and tearing down modules, which leave none."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def lead() -> None:
    """Make the processes started from here end when this one does."""
    os.environ[_LEADER] = _identity()
    # joblib's tracker frees what a job that ends so leaves behind, and would warn of doing it.
    filters = os.environ.get("PYTHONWARNINGS", "")
    os.environ["PYTHONWARNINGS"] = f"{filters},ignore:resource_tracker"


def follow_leader() -> None:
    host, _, process = os.environ.get(_LEADER, "").rpartition(" ")
    if host == socket.gethostname():
        exit_with(int(process))


def exit_with(process: int) -> None:
    def watch() -> None:
        time.sleep(0.5)
        import psutil

        with suppress(psutil.NoSuchProcess):
            watched = psutil.Process(process)
            while watched.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _identity() -> str:
    return f"{socket.gethostname()} {os.getpid()}"

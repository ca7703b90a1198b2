"""Allows only one run at a time in an output folder.

A run holds an `flock` on the lock file, which the system releases however the process ends. Some
file systems have no `flock`, and on others it does not reach other hosts. The run therefore also
writes its host and process id into the file, and empties the file when it exits.
"""

import atexit
import json
import os
import socket
from contextlib import suppress
from pathlib import Path

from madmoments.errors import InputError
from madmoments.study.files import LOCK, PLAN


def claim_folder(unlock: bool) -> None:
    """Lock the working folder until this process ends, or raise an error if another run has it.

    We cannot tell whether a run on another host is alive, so its lock counts as held unless
    `unlock` is true. The same goes for a live process on this host where there is no `flock`. A
    lock that `flock` reports as held is never overridden.
    """
    import fcntl  # which Windows lacks

    LOCK.parent.mkdir(exist_ok=True)
    lock = os.open(LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    host, process = _holder(LOCK)
    names_other_host = host not in ("", socket.gethostname())
    may_be_held = names_other_host and not _left_by_first_release()
    advice = "wait for it, or choose another folder with --out"
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise _refusal(advice) from None
    except OSError:  # a file system without locks
        may_be_held = may_be_held or _is_alive_here(host, process)
    if may_be_held and not unlock:
        os.close(lock)
        raise _refusal(f"{advice}. If it has ended, run this command once with `-- --unlock`")
    os.ftruncate(lock, 0)
    os.write(lock, f"{socket.gethostname()} {os.getpid()}".encode())
    atexit.register(os.ftruncate, lock, 0)


def clear_stale_lock(folder: Path) -> None:
    """Empty a folder's lock file if it names a process on this host that has ended."""
    with suppress(OSError):
        host, process = _holder(folder / LOCK)
        if host == socket.gethostname() and not _is_alive_here(host, process):
            os.truncate(folder / LOCK, 0)


def _holder(path: Path) -> tuple[str, str]:
    """Return the host and the process id in a lock file, or two empty strings if it is empty."""
    host, _, process = path.read_text(errors="replace").strip().rpartition(" ")
    return host, process


def _refusal(advice: str) -> InputError:
    host, process = _holder(LOCK)
    return InputError(f"another run is using this folder (process {process} on {host}); {advice}")


def _is_alive_here(host: str, process: str) -> bool:
    import psutil

    return host == socket.gethostname() and process.isdigit() and psutil.pid_exists(int(process))


def _left_by_first_release() -> bool:
    """Tell whether the lock file was left behind by a finished run of version 0.1.

    That version never emptied the file, but it held Snakemake's locks for as long as it ran. We
    recognise its plan by the lack of the key "leftovers".
    """
    try:
        is_old_plan = "leftovers" not in json.loads(PLAN.read_bytes())
    except (FileNotFoundError, ValueError, TypeError):  # a damaged plan says nothing of its version
        return False
    return is_old_plan and not any(Path(".snakemake/locks").glob("*"))

"""One run at a time in a folder. The lock's file names its holder's host and process."""

import atexit
import os
import socket
from contextlib import suppress
from pathlib import Path

from madmoments.errors import InputError
from madmoments.study.files import LOCK, PLAN


def claim_folder(unlock: bool) -> None:
    """Lock the working folder until this process ends. With `unlock`, doubt counts as its end."""
    import fcntl  # which Windows lacks

    LOCK.parent.mkdir(exist_ok=True)
    lock = os.open(LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    host, process = _holder(LOCK)
    # On some mounts, flock knows nothing of other hosts.
    is_doubtful = host not in ("", socket.gethostname()) and not _left_by_first_release()
    advice = "wait for it, or choose another folder with --out"
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise _refusal(advice) from None
    except OSError:  # a file system without locks
        is_doubtful = is_doubtful or _is_alive_here(host, process)
    if is_doubtful and not unlock:
        os.close(lock)
        raise _refusal(f"{advice}. If it has ended, run this command once with `-- --unlock`")
    os.ftruncate(lock, 0)
    os.write(lock, f"{socket.gethostname()} {os.getpid()}".encode())
    atexit.register(os.ftruncate, lock, 0)


def release_after(folder: Path) -> None:
    """For a run on this host that was stopped before it could do so itself."""
    with suppress(OSError):
        host, process = _holder(folder / LOCK)
        if host == socket.gethostname() and not _is_alive_here(host, process):
            os.truncate(folder / LOCK, 0)


def _holder(path: Path) -> tuple[str, str]:
    host, _, process = path.read_text(errors="replace").strip().rpartition(" ")
    return host, process


def _refusal(advice: str) -> InputError:
    host, process = _holder(LOCK)
    return InputError(f"another run is using this folder (process {process} on {host}); {advice}")


def _is_alive_here(host: str, process: str) -> bool:
    import psutil

    return host == socket.gethostname() and process.isdigit() and psutil.pid_exists(int(process))


def _left_by_first_release() -> bool:
    """Version 0.1 never cleared the file, but held Snakemake's locks for as long as it ran."""
    is_its_plan = PLAN.exists() and b'"leftovers":' not in PLAN.read_bytes()
    return is_its_plan and not any(Path(".snakemake/locks").glob("*"))

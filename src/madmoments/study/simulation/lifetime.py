"""Ends the workers, and every program that they start, when the work ends for any reason.

A plug-in may start a program such as Rscript. Neither the worker nor its parent can be relied on
to stop that program, because `kill -9` gives them no chance to. The workers therefore join a
process group, which their own children inherit. The group also holds a *guard*, a shell that waits
on a pipe from the parent. The system closes the pipe when the parent ends, however it ends, and
the guard then kills the whole group.
"""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# The guard runs in the background of a shell that exits at once. It is then no descendant of the
# parent, so it survives to do its work if the parent and all its descendants are killed together.
_GUARD = "exec 3<&0; (read line <&3; kill -s KILL 0) &"
# The descriptors of this process's ends of the pipes to its guards.
_pipes_to_guards: set[int] = set()


@contextmanager
def guarded_group() -> Iterator[int | None]:
    """Yield the id of a new process group, which is killed when this block or this process ends.

    Windows has no process groups, so there the id is None.
    """
    if sys.platform == "win32":
        yield None
        return
    read_end, write_end = os.pipe()
    _pipes_to_guards.add(write_end)
    try:
        # We wait for the shell only at the end. Until then its id, which is also the group's id,
        # cannot pass to another process.
        with subprocess.Popen(
            ["/bin/sh", "-c", _GUARD],
            stdin=read_end,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        ) as shell:
            try:
                yield shell.pid
            finally:
                with suppress(ProcessLookupError, PermissionError):  # if all have ended already
                    os.killpg(shell.pid, signal.SIGKILL)
    finally:
        _pipes_to_guards.discard(write_end)
        os.close(write_end)
        os.close(read_end)


def join_group(group: int) -> None:
    """Move this process into the group.

    A terminal suspends a process of another group that reads from it, and may suspend one that
    writes to it. The process therefore gets an empty input, and ignores the signal for writing.
    """
    os.setpgid(0, group)
    empty_input = os.open(os.devnull, os.O_RDONLY)
    os.dup2(empty_input, 0)
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)


def _close_inherited_pipes() -> None:
    """Close a forked process's copies of the pipes, which would keep the guards waiting."""
    while _pipes_to_guards:
        os.close(_pipes_to_guards.pop())


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_close_inherited_pipes)

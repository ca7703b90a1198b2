"""The entry point of every job, which the workflow's rules run as a shell command.

The command is `python -m madmoments.pipeline.jobs.job STAGE DESIGN [ARGUMENT …]`. STAGE names a
function in `stages`, and DESIGN is the file that holds the job's part of the study.

If the run has a fork server (see `launcher.fork_server`), which has already imported the libraries,
this process hands the job over and waits. That is why the module imports so little. Otherwise the
process does the job itself.
"""

import json
import os
import socket
import sys
from contextlib import suppress

SERVER_VARIABLE = "MADMOMENTS_WARM"  # this variable holds the path of the server's socket


def hand_over(address: str, arguments: list[str]) -> int:
    """Ask the fork server to do a job, and return the job's exit status."""
    request = [os.getcwd(), dict(os.environ), arguments]  # noqa: PTH109 (spares an import)
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        socket.send_fds(server, [b"\n"], [1, 2])  # the job will write to our stdout and stderr
        server.sendall(json.dumps(request).encode() + b"\n")
        if status := server.recv(1):
            return status[0]
    from madmoments.pipeline.inbox import report_failure

    # If the whole run was stopped, the command is gone or knows better, and never shows this.
    report_failure(f"the {arguments[0]} job was killed, by a user or for lack of memory")
    return 1


if __name__ == "__main__":
    if SERVER_VARIABLE in os.environ:
        # The server may be on another host, or may have ended.
        with suppress(FileNotFoundError, ConnectionRefusedError):
            sys.exit(hand_over(os.environ[SERVER_VARIABLE], sys.argv[1:]))
    from madmoments.pipeline.processes import collect_garbage_rarely

    collect_garbage_rarely()
    from madmoments.pipeline.jobs.stages import run

    run(*sys.argv[1:])

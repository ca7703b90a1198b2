"""What the workflow's rules run: `python -m madmoments.pipeline.jobs.job STAGE SPEC [ARGUMENT …]`.

It hands the job to the run's warm process if there is one, and so imports next to nothing itself.
"""

import json
import os
import socket
import sys
from contextlib import suppress

ADDRESS = "MADMOMENTS_WARM"


def _hand_over(address: str) -> int:
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(address)
        socket.send_fds(server, [b"\n"], [1, 2])  # the job writes to our output and errors
        server.sendall(json.dumps([os.getcwd(), dict(os.environ), sys.argv[1:]]).encode() + b"\n")  # noqa: PTH109
        if status := server.recv(1):
            return status[0]
    sys.exit(f"Error: the {sys.argv[1]} job was ended, perhaps for lack of memory")


if __name__ == "__main__":
    if ADDRESS in os.environ:
        with suppress(FileNotFoundError, ConnectionRefusedError):  # on another host, or gone
            sys.exit(_hand_over(os.environ[ADDRESS]))
    from madmoments.pipeline.processes import collect_garbage_rarely

    collect_garbage_rarely()
    from madmoments.pipeline.jobs.stages import run

    run(*sys.argv[1:])

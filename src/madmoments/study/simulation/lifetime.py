"""Ends a process when the process that it works for has ended."""

import os
import threading
import time
from contextlib import suppress

_POLL_SECONDS = 0.2


def exit_with(process_id: int) -> None:
    """Start a thread that ends this process as soon as the process with the given id has ended."""
    import psutil

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            watched = psutil.Process(process_id)
            while watched.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_POLL_SECONDS)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()

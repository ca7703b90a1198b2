"""A worker notes each call of the user's code in a file, so that a crash or a hang can be named."""

import os
import shlex
import socket
import time
from pathlib import Path
from typing import NamedTuple

from madmoments.study.files import CALLS

_notes: list[int] = []  # the open file, in a worker


class Call(NamedTuple):
    who: str
    scenario: str
    first: int  # replications, counted from 1
    last: int


class Unfinished(NamedTuple):
    seconds: float
    experiment: str
    call: Call

    def explain(self, event: str, config: str) -> str:
        who, scenario, first, last = self.call
        rows = f"replication {first}" if first == last else f"replications {first} to {last}"
        command = replay_command(config, self.experiment, scenario, first)
        return f"{self.experiment}: {who} {event} in {rows} of {scenario}. To see it: {command}"


def replay_command(config: str, experiment: str, scenario: str, replication: int) -> str:
    return shlex.join(["madmoments", "replay", config, experiment, scenario, str(replication)])


def notes_file(experiment: str, worker: int) -> Path:
    return CALLS / experiment / f"{socket.gethostname()}-{os.getpid()}-{worker}"


def keep_notes(path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    _notes[:] = [os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)]


def note(call: Call | None) -> None:
    """The first line holds the call in progress, and is empty between calls."""
    for file in _notes:
        line = "\t".join(map(str, (time.time(), *call))) if call else ""
        os.pwrite(file, f"{line}\n".encode(), 0)


def unfinished(path: Path) -> Unfinished | None:
    try:
        start, who, scenario, first, last = path.read_text("utf-8").split("\n")[0].split("\t")
        call = Call(who, scenario, int(first), int(last))
        return Unfinished(time.time() - float(start), path.parent.name, call)
    except (FileNotFoundError, ValueError):
        return None

"""Records which call of the user's code is in progress, so that a crash or a hang can be named.

A worker process that has crashed or hangs cannot report anything. Each worker therefore writes a
line to its own "notes" file before every call of a plug-in, and clears the line afterwards. The
parent process reads that line to tell the user which function and which replication are at fault.
"""

import json
import os
import shlex
import socket
import time
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

# The descriptor of this process's notes file. It is None unless `keep_notes` has been called.
_notes_descriptor: int | None = None


class Call(NamedTuple):
    """One call of a plug-in, which covers one replication or a run of them.

    The loading of a plug-in's file is recorded as a call with no scenario.
    """

    who: str  # the estimator or sampler, as a message names it
    scenario: str = ""  # the scenario's slug, such as t-df3-n500
    first: int = 0  # the first replication, counted from 1
    last: int = 0  # the last replication, inclusive


class UnfinishedCall(NamedTuple):
    """A call that has begun and has not returned."""

    seconds: float  # since it began; this field is first, so `max` finds the longest call
    experiment: str
    call: Call

    @property
    def is_loading(self) -> bool:
        """Whether a file is loading, as opposed to a function running."""
        return not self.call.scenario

    def explain(self, event: str, config: str | None, overrides: Mapping[str, object] = {}) -> str:
        """Say what happened to the call, and give the command that repeats it.

        `event` is a predicate such as "had spent 12 s", and the rest is as in `replay_command`.
        A study that has no config file gets no command.
        """
        who, scenario, first, last = self.call
        if self.is_loading:
            return f"{self.experiment}: {who} {event} while it loaded"
        rows = f"replication {first}" if first == last else f"replications {first} to {last}"
        message = f"{self.experiment}: {who} {event} in {rows} of {scenario}"
        if config is None:
            return message
        command = replay_command(config, self.experiment, scenario, first, overrides)
        return f"{message}. To see it: {command}"


def replay_command(
    config: str,
    experiment: str,
    scenario: str,
    replication: int,
    overrides: Mapping[str, object] = {},
) -> str:
    """Return the shell command that recomputes one replication, counted from 1.

    `config` is the path of the config, and `overrides` holds the keys of it that the run replaced.

    >>> replay_command("a.yaml", "e", "t-df3-n20", 7, {"seed": 2, "time_limit": 0.5})
    'madmoments replay a.yaml e t-df3-n20 7 --seed 2 --config time_limit=0.5'
    """
    words = ["madmoments", "replay", config, experiment, scenario, str(replication)]
    for key, value in overrides.items():
        text = value if isinstance(value, str) else json.dumps(value, default=str)
        if key in ("seed", "replications"):
            words += [f"--{key}", text]
        else:
            words += ["--config", f"{key}={text}"]
    return shlex.join(words)


def notes_file(folder: Path, experiment: str, worker: int) -> Path:
    """Return the path of the notes file for one of this process's workers.

    The name holds the host and the process ID, because a cluster's jobs share the folder.
    """
    return folder / experiment / f"{socket.gethostname()}-{os.getpid()}-{worker}"


def keep_notes(path: Path) -> None:
    """Make this process record its calls in `path` from now on."""
    global _notes_descriptor
    path.parent.mkdir(parents=True, exist_ok=True)
    _notes_descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)


def record_call(call: Call | None) -> None:
    """Record that `call` begins now or, given None, that no call is in progress.

    One unbuffered write replaces the file's first line, which is quick and survives a crash. Any
    text after that line is left over from a longer one, and is never read.
    """
    if _notes_descriptor is not None:
        line = "\t".join(map(str, (time.time(), *call))) if call else ""
        os.pwrite(_notes_descriptor, f"{line}\n".encode(), 0)


def unfinished_call(path: Path) -> UnfinishedCall | None:
    """Return the call that a notes file shows to be in progress, or None if there is none."""
    try:
        first_line = path.read_text("utf-8").split("\n")[0]
        start_time, who, scenario, first, last = first_line.split("\t")
        call = Call(who, scenario, int(first), int(last))
        return UnfinishedCall(time.time() - float(start_time), path.parent.name, call)
    except (FileNotFoundError, ValueError):  # the line is empty between calls
        return None

"""Has the fork server read a study's config on behalf of Snakemake.

Checking a config needs scipy.stats, whose import takes about as long as Snakemake's own. The fork
server imports it on another core while Snakemake starts, so Snakemake never has to.
"""

import json
import os
import pickle
import sys
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, cast

from madmoments.pipeline.failure import one_line_errors
from madmoments.pipeline.jobs.job import SERVER_VARIABLE, hand_over

if TYPE_CHECKING:
    from madmoments.study.design import Study

READ_CONFIG = "config"  # in a request to the server, this word takes the place of a stage's name


def read_config(path: Path, overrides: Mapping[str, object]) -> "Study":
    """Return the study that a config describes, as read by the fork server if there is one."""
    if address := os.environ.get(SERVER_VARIABLE):
        answer = Path(address).with_name("study.pickle")  # only this user can open that folder
        request = [READ_CONFIG, str(path), json.dumps(overrides), str(answer)]
        with suppress(FileNotFoundError, ConnectionRefusedError):  # the server may have ended
            if hand_over(address, request):
                sys.exit(1)  # the cause is in the inbox
            return cast("Study", pickle.loads(answer.read_bytes()))
    from madmoments.study.config import unroll

    return unroll.read_config(path, overrides)


def answer_request(path: str, overrides: str, answer: str) -> None:
    """In a copy of the server, read a config and leave its study in the file `answer`."""
    from madmoments.study.config import unroll

    with one_line_errors():
        study = unroll.read_config(Path(path), json.loads(overrides))
        Path(answer).write_bytes(pickle.dumps(study))

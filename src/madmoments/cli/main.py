"""The entry point of the `madmoments` command, which hands over to one of its subcommands."""

import io
import sys

import click

from madmoments import __version__
from madmoments.cli.describe import describe
from madmoments.cli.fit import fit
from madmoments.cli.repeats import GroupThatNotesRepeats
from madmoments.cli.replay import replay
from madmoments.cli.run import run
from madmoments.cli.schema import schema
from madmoments.cli.verify import verify
from madmoments.pipeline.failure import one_line_errors
from madmoments.pipeline.processes import collect_garbage_rarely


@click.group(
    cls=GroupThatNotesRepeats,
    commands=[run, verify, describe, fit, replay, schema],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__)
def commands() -> None:
    """MAD and MedAD moments: describe and fit your data, or run a simulation study."""


def main() -> None:
    """Run the command line. Bad input ends it with a one-line message instead of a traceback."""
    collect_garbage_rarely()
    if isinstance(sys.stdout, io.TextIOWrapper):  # tables hold Greek letters and minus signs
        sys.stdout.reconfigure(encoding="utf-8")
    with one_line_errors():
        commands(prog_name="madmoments")

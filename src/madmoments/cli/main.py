"""The `madmoments` command."""

import io
import json
import sys

import click

from madmoments import __version__
from madmoments.cli.failure import one_line_errors
from madmoments.cli.file_commands import describe, fit
from madmoments.cli.replay import replay
from madmoments.cli.run import run


@click.command()
def schema() -> None:
    """Print the JSON Schema of a study's config, for editors."""
    from madmoments.study.config import Config

    click.echo(json.dumps(Config.model_json_schema(), indent=2))


@click.group(
    commands=[run, describe, fit, replay, schema],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__)
def commands() -> None:
    """MAD and MedAD moments: describe and fit your data, or run a simulation study."""


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # tables hold Greek letters and minus signs
        sys.stdout.reconfigure(encoding="utf-8")
    with one_line_errors():
        commands(prog_name="madmoments")

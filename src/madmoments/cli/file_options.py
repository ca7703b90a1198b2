"""The options that `describe` and `fit` share: which file, how to read it, what to print."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import click

_PLOT_FORMATS = (".png", ".pdf", ".svg")
_Command = TypeVar("_Command", bound=Callable[..., None])


def _plot_path(_context: click.Context, _option: click.Parameter, value: str | None) -> Path | None:
    """Turn the value of --plot into a path, and refuse a format that we do not write."""
    if value is None:
        return None
    if Path(value).suffix.lower() not in _PLOT_FORMATS:
        raise click.BadParameter(f"name a file that ends in {', '.join(_PLOT_FORMATS)}")
    return Path(value)


def file_options(plot_name: str, plot_help: str) -> Callable[[_Command], _Command]:
    """Return a decorator that gives a command the FILE argument and the shared options.

    A bare --plot saves to `plot_name`, and `plot_help` says what the command plots. The command
    receives `output_format`, `confidence` and `plot` for its own use. It passes all the other
    values on to `read_samples`.
    """
    options = [
        click.argument("file"),
        click.option(
            "--column",
            "columns",
            multiple=True,
            metavar="NAME",
            help="By name or position; repeatable.  [default: all numeric ones]",
        ),
        click.option(
            "--by",
            multiple=True,
            metavar="NAME",
            help="A column that puts the rows in groups; repeatable.",
        ),
        click.option(
            "--format",
            "output_format",
            type=click.Choice(["table", "csv", "json"]),
            default="table",
            show_default=True,
        ),
        click.option(
            "--confidence",
            type=click.FloatRange(0, 1, min_open=True, max_open=True),
            default=0.95,
            show_default=True,
        ),
        click.option(
            "--plot",
            is_flag=False,
            flag_value=plot_name,
            metavar="[IMAGE]",
            callback=_plot_path,
            help=f"{plot_help}  [default name: {plot_name}]",
        ),
        click.option("--decimal", metavar="[.|,]", help="The decimal mark.  [default: detected]"),
        click.option("--delimiter", metavar="CHAR", help="Also tab or space.  [default: detected]"),
        click.option("--encoding", metavar="NAME", help="Such as cp1252.  [default: detected]"),
        click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
        click.option(
            "--table",
            type=click.IntRange(1),
            metavar="N",
            help="Which of several tables.  [default: the first with the columns]",
        ),
        click.option(
            "--rows",
            metavar="FIRST:LAST",
            help="The lines that hold the data, as an editor numbers them.  [default: detected]",
        ),
        click.option(
            "--missing", multiple=True, metavar="WORD", help="Also means missing; repeatable."
        ),
        click.option(
            "--keep",
            multiple=True,
            metavar="NUMBER",
            help="Is data, although it looks like a code for missing; repeatable.",
        ),
        click.option(
            "--header/--no-header", default=None, help="Whether a row of names comes first."
        ),
    ]

    def decorate(command: _Command) -> _Command:
        for option in reversed(options):  # the last decorator applied comes first in the help
            command = option(command)
        return command

    return decorate

"""The arguments of `madmoments describe` and `madmoments fit`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

_PLOT_FORMATS = (".png", ".pdf", ".svg")


def _check_plot(ctx: click.Context, _: click.Parameter, value: str | None) -> Path | None:
    if value is None:
        return None
    if Path(value).suffix.lower() not in _PLOT_FORMATS:
        raise click.BadParameter(f"name a file that ends in {', '.join(_PLOT_FORMATS)}")
    return Path(value)


def _file_options(plot_name: str, plot_help: str) -> Callable[[Any], Any]:
    options = [
        click.argument("file"),
        click.option(
            "--column",
            "columns",
            multiple=True,
            metavar="NAME",
            help="By name or position; repeatable.  [default: all numeric ones]",
        ),
        click.option("--by", metavar="NAME", help="A column that puts the rows in groups."),
        click.option(
            "--format",
            "form",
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
            callback=_check_plot,
            help=f"{plot_help}  [default name: {plot_name}]",
        ),
        click.option("--decimal", metavar="[.|,]", help="The decimal mark.  [default: detected]"),
        click.option("--delimiter", metavar="CHAR", help="Also tab or space.  [default: detected]"),
        click.option("--encoding", metavar="NAME", help="Such as cp1252.  [default: detected]"),
        click.option("--sheet", metavar="NAME", help="The sheet of an xlsx file."),
        click.option(
            "--missing", multiple=True, metavar="WORD", help="Also means missing; repeatable."
        ),
        click.option(
            "--header/--no-header", default=None, help="Whether a row of names comes first."
        ),
    ]

    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


@click.command()
@_file_options("diagram.png", "Save a moment-ratio diagram.")
def describe(form: str, confidence: float, plot: Path | None, **reading: Any) -> None:
    """Location, scale and shape of a file's columns, with intervals.

    FILE is CSV, TSV, plain columns, xlsx or Parquet, or - for standard input.
    """
    from madmoments.cli.describing import describe_samples
    from madmoments.cli.samples import read_samples

    describe_samples(read_samples(**reading), form, confidence, plot)


@click.command()
@click.option("--family", required=True, help="A scipy name: cauchy, norm, pareto, weibull, t …")
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME",
    help="mle, medad, mad, lmoments, quantile, mgof or mgof_cvm; repeatable.  [default: all]",
)
@click.option("--shape", "shapes", multiple=True, metavar="NAME=VALUE", help="Such as df=3 for t.")
@_file_options("fit.png", "Save density and Q–Q plots.")
def fit(
    family: str,
    methods: tuple[str, ...],
    shapes: tuple[str, ...],
    form: str,
    confidence: float,
    plot: Path | None,
    **reading: Any,
) -> None:
    """Fit a distribution to a file's columns, with standard errors.

    FILE is CSV, TSV, plain columns, xlsx or Parquet, or - for standard input.
    """
    from madmoments.cli.fitting import choose_model, fit_samples
    from madmoments.cli.samples import read_samples

    model = choose_model(family, methods, shapes)
    fit_samples(read_samples(**reading), model, form, confidence, plot)

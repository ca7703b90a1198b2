"""`madmoments describe`: the location, scale and shape of each column of a data file.

The command reads the samples, passes each to the library's `describe`, and prints the results.
"""

from pathlib import Path
from typing import Any

import click

from madmoments.cli.file_options import file_options
from madmoments.cli.option_words import in_command_words
from madmoments.cli.printing import (
    ESTIMATE_COLUMNS,
    OutputRow,
    group_notes,
    print_note,
    print_results,
)
from madmoments.cli.samples import read_samples


@click.command()
@file_options("diagram.png", "Save a moment-ratio diagram.")
@click.option(
    "--statistic",
    "statistics",
    multiple=True,
    metavar="NAME",
    help="Such as psi3, qn or quantile_0.99, in place of the usual rows; repeatable.",
)
@click.option("--serial", is_flag=True, help="The rows are a time series: allow for dependence.")
def describe(
    output_format: str,
    confidence: float,
    plot: Path | None,
    statistics: tuple[str, ...],
    serial: bool,
    **read_options: Any,
) -> None:
    """Location, scale and shape of a file's columns, with intervals.

    FILE is CSV, TSV, plain columns, a workbook, Parquet or JSON, or - for standard input.
    """
    from madmoments.cli.describe_table import sort_cautions, text_table
    from madmoments.moments.describe import choose_statistics
    from madmoments.moments.describe import describe as describe_sample

    # Check the names first, so that a mistake does not have to wait for a large file to be read.
    names = [statistic.name for statistic in choose_statistics(statistics or None)]
    samples = read_samples(**read_options)
    results: list[list[OutputRow]] = []  # for each sample, a row for each statistic
    for sample in samples:
        frame = describe_sample(
            sample.values, confidence=confidence, statistics=names, serial=serial
        )
        frame["note"] = frame["note"].map(in_command_words)
        results.append(frame.reset_index().to_dict("records"))
    if plot:
        from madmoments.plots.diagram import plot_diagram

        plot_diagram(plot, [(each.label, each.values) for each in samples], confidence, serial)
        print_note(f"saved {plot}")

    all_rows = []
    tables = []
    for sample, rows in zip(samples, results, strict=True):
        about_sample = {
            "missing": sample.missing,
            **sample.group_parts,
            **sample.overview._asdict(),
        }
        all_rows += [sample.key | row | about_sample for row in rows]
        if output_format == "table":
            tables.append(text_table(sample, rows, confidence))
        elif output_format == "csv":  # it has no columns for these, so they go to standard error
            cautions = sort_cautions(rows)
            notes = [*cautions.of_sample, *group_notes(cautions.by_statistic)]
            print_note("; ".join([sample.heading, *sample.overview.lines, *notes]))
    if output_format == "csv":
        columns = (*samples[0].key, "statistic", "n", *ESTIMATE_COLUMNS, *samples[0].group_parts)
        all_rows = [{column: row[column] for column in columns} for row in all_rows]
    print_results(output_format, all_rows, tables)

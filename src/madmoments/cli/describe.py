"""`madmoments describe`: location, scale and shape of a file's columns."""

from pathlib import Path
from typing import Any

import click

from madmoments.cli.file_options import file_options
from madmoments.cli.printing import ESTIMATE, cells, print_results, reasons, remark
from madmoments.cli.samples import read_samples
from madmoments.output.sheet import TextTable


@click.command()
@file_options("diagram.png", "Save a moment-ratio diagram.")
@click.option(
    "--statistic",
    "statistics",
    multiple=True,
    metavar="NAME",
    help="Such as psi3, tau4_t1 or medcouple, in place of the usual rows; repeatable.",
)
@click.option("--serial", is_flag=True, help="The rows are a time series: allow for dependence.")
def describe(
    form: str,
    confidence: float,
    plot: Path | None,
    statistics: tuple[str, ...],
    serial: bool,
    **reading: Any,
) -> None:
    """Location, scale and shape of a file's columns, with intervals.

    FILE is CSV, TSV, plain columns, a workbook or Parquet, or - for standard input.
    """
    from madmoments.moments.describe import choose_statistics, describe

    names = [each.name for each in choose_statistics(statistics or None)]  # before a long read
    samples = read_samples(**reading)
    tables = [
        describe(sample.values, confidence=confidence, statistics=names, serial=serial)
        for sample in samples
    ]
    if plot:
        from madmoments.plots.diagram import plot_diagram

        plot_diagram(plot, [(each.label, each.values) for each in samples], confidence, serial)
        remark(f"saved {plot}")
    records, sheets = [], []
    for sample, table in zip(samples, tables, strict=True):
        rows = table.reset_index().to_dict("records")
        records += [sample.key | row | {"missing": sample.missing} for row in rows]
        body = [[r["system"], r["statistic"], *cells(r), "*" * bool(r["note"])] for r in rows]
        header = ["system", "statistic", "estimate", "se", f"{confidence * 100:g}% interval", ""]
        notes = reasons({row["statistic"]: row["note"] for row in rows})
        sheets.append(TextTable(sample.heading, header, body, 2, [f"* {note}" for note in notes]))
    if form == "csv":  # its columns are fixed, so the rest goes to standard error
        for sheet in sheets:
            remark("; ".join([sheet.title, *(note.removeprefix("* ") for note in sheet.notes)]))
        keys = (*samples[0].key, "statistic", "n", *ESTIMATE)
        records = [{key: record[key] for key in keys} for record in records]
    print_results(form, records, sheets)

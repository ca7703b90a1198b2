"""`madmoments fit`: fits a distribution to each column of a data file.

With one --family, the command fits that family by several methods. With several families, or with
none named, it ranks the families by the AIC of their maximum likelihood fits. `fit_samples`
makes the fits, and `fit_tables` arranges the results for printing.
"""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from madmoments.cli.file_options import file_options
from madmoments.cli.fit_samples import FitOptions, fit_sample, without_atoms
from madmoments.cli.option_words import errors_in_command_words, in_command_words
from madmoments.cli.printing import print_note, print_results
from madmoments.cli.progress import with_progress
from madmoments.cli.repeats import note_repeats
from madmoments.cli.return_periods import (
    MAX_PERIOD_IN_ROWS,
    ReturnPeriods,
    check_first_month,
    check_periods,
)
from madmoments.cli.samples import read_samples
from madmoments.errors import InputError


@click.command()
@click.option(
    "--family",
    "families",
    multiple=True,
    metavar="NAME",
    help="gev, gpd, t, lognorm or a scipy name. Several are ranked.  [default: those that suit]",
)
@click.option(
    "--method",
    "methods",
    multiple=True,
    metavar="NAME",
    help="mle, medad, mad, lmoments, lmoments_t1, quantile, mgof or mgof_cvm; repeatable.  "
    "[default: all but the slow for one family, mle for several]",
)
@click.option(
    "--shape", "shapes", multiple=True, metavar="NAME=VALUE", help="Hold it fixed: df=3, loc=0."
)
@click.option("--threshold", type=float, metavar="U", help="Fit only the values above U.")
@click.option(
    "--quantile",
    "quantiles",
    multiple=True,
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    metavar="P",
    help="Also estimate this quantile of all the data; repeatable.",
)
@click.option(
    "--return-period",
    "periods",
    multiple=True,
    type=click.FloatRange(1, MAX_PERIOD_IN_ROWS, min_open=True),
    metavar="T",
    help="Also estimate the level exceeded once in T rows, or in T years with --annual-maxima or "
    "--rows-per-year; repeatable.",
)
@click.option(
    "--annual-maxima",
    "date_column",
    metavar="COLUMN",
    help="Fit each year's greatest value. COLUMN holds the years or dates.",
)
@click.option(
    "--year-starts",
    metavar="MONTH",
    help="For --annual-maxima: 10 or oct gives water years.  [default: January]",
)
@click.option(
    "--rows-per-year",
    type=float,
    metavar="N",
    help="Count return periods in years of N rows: 365.25 for a row every day.",
)
@file_options("fit.png", "Save density, Q–Q and return-level plots, or compare the tails.")
def fit(
    families: tuple[str, ...],
    methods: tuple[str, ...],
    shapes: tuple[str, ...],
    threshold: float | None,
    quantiles: tuple[float, ...],
    periods: tuple[float, ...],
    date_column: str | None,
    year_starts: str | None,
    rows_per_year: float | None,
    output_format: str,
    confidence: float,
    plot: Path | None,
    **read_options: Any,
) -> None:
    """Fit a distribution to a file's columns, or find the best of several.

    FILE is CSV, TSV, plain columns, a workbook, Parquet or JSON, or - for standard input.
    """
    from madmoments.cli.fit_tables import tabulate

    # Check the options first, so that a mistake does not have to wait for a large file to be read.
    options = _check_options(families, methods, shapes, threshold)
    return_periods = check_periods(periods, rows_per_year, date_column, threshold)
    first_month = check_first_month(year_starts, date_column)
    levels = _quantile_levels(quantiles, return_periods)
    samples = read_samples(
        dates=date_column,
        first_month=first_month,
        find_years=date_column is None and (bool(periods) or rows_per_year is not None),
        **read_options,
    )
    samples = without_atoms(samples, threshold)
    if hint := return_periods.hint(samples):
        print_note(hint)
    for sample in samples:
        if contradiction := return_periods.contradiction(sample):
            print_note(contradiction)
    fits_by_sample = [
        fit_sample(each, options) for each in with_progress(samples, "Fitting samples")
    ]
    if not any(each.converged for fits in fits_by_sample for each in fits):
        reason = f"{samples[0].label}: {in_command_words(str(fits_by_sample[0][0].message))}"
        raise InputError(f"no fit exists for {reason}; try another --family or --method")

    all_rows = []
    all_tables = []
    for sample, fits in zip(
        with_progress(samples, "Checking samples"), fits_by_sample, strict=True
    ):
        only_tables = output_format == "table"
        with errors_in_command_words():
            rows, tables = tabulate(sample, fits, levels, return_periods, confidence, only_tables)
        if output_format == "csv":  # the CSV has no columns for the overview
            print_note("; ".join([sample.heading, *sample.overview.lines]))
        else:
            rows = [row | sample.overview._asdict() for row in rows]
        all_rows += rows
        all_tables += tables
    if plot:
        from madmoments.plots.fits import FittedSample, plot_fits

        fitted_samples = [
            FittedSample(sample.label, sample.values, fits, return_periods.rows_per_year)
            for sample, fits in zip(samples, fits_by_sample, strict=True)
        ]
        plot_fits(plot, fitted_samples, list(levels.values()), confidence)
        print_note(f"saved {plot}")
    print_results(output_format, all_rows, all_tables)


def _quantile_levels(quantiles: Sequence[float], periods: ReturnPeriods) -> dict[str, float]:
    """Return the level of each quantile to estimate, under the name of its row in the output."""
    levels = {f"quantile_{level:.15g}": level for level in quantiles}
    levels |= periods.levels
    if any(map(math.isnan, levels.values())):  # NaN passes click's check of the range
        raise InputError("--quantile and --return-period take a number, such as 0.99 and 100")
    return levels


def _check_options(
    names: Sequence[str], methods: Sequence[str], shapes: Sequence[str], threshold: float | None
) -> FitOptions:
    """Check the values of --family, --method, --shape and --threshold, and drop any repeats."""
    from madmoments.fitting.estimators.methods import check_method
    from madmoments.fitting.fit import choose_family

    fixed = _parse_shapes(shapes)
    if fixed and not names:
        raise InputError("--shape belongs to a family; name it with --family")
    with errors_in_command_words():
        families = [
            choose_family(name, its_fixed, threshold)
            for name, its_fixed in zip(names, _fixed_by_family(fixed, names), strict=True)
        ]
    # Every method can fit a normal, so that family serves to check the methods' names alone.
    for family in families or [choose_family("norm", {}, None)]:
        for method in methods:
            check_method(family, method)
    return FitOptions(list(dict.fromkeys(families)), list(dict.fromkeys(methods)), threshold)


def _parse_shapes(shapes: Sequence[str]) -> dict[str, float]:
    """Turn options of the form NAME=VALUE into the parameters to hold fixed."""
    fixed = {}
    given = []  # each parameter, and the words that hold it
    for shape in shapes:
        try:
            name, value = shape.split("=")
            fixed[name.strip()] = float(value)
        except ValueError:
            raise InputError("write each --shape as NAME=VALUE, such as df=3") from None
        given.append((name.strip(), f"--shape {shape}"))
    note_repeats(given)
    return fixed


def _fixed_by_family(fixed: dict[str, float], names: Sequence[str]) -> list[dict[str, float]]:
    """For each family in `names`, return those of the fixed parameters that the family has.

    A parameter that no family has is given to all of them, so that `choose_family` refuses it.
    """
    from madmoments.distributions.table import parameter_spellings

    if not fixed:
        return [{} for _ in names]
    known_by_family = [parameter_spellings(name) for name in names]
    unknown = fixed.keys() - set().union(*known_by_family)
    return [
        {key: value for key, value in fixed.items() if key in known or key in unknown}
        for known in known_by_family
    ]

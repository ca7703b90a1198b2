"""`madmoments fit`: a distribution for a file's columns."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from madmoments.cli.file_options import file_options
from madmoments.cli.printing import ESTIMATE, Record, cells, print_results, reasons, remark
from madmoments.cli.samples import Sample, read_samples
from madmoments.errors import InputError
from madmoments.output.numbers import number
from madmoments.output.sheet import Sheet

if TYPE_CHECKING:
    from madmoments.fitting.family import Family
    from madmoments.fitting.fit import Fit


class Model(NamedTuple):
    family: "Family"
    methods: list[str]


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
@file_options("fit.png", "Save density and Q–Q plots.")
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

    model = choose_model(family, methods, shapes)
    fit_samples(read_samples(**reading), model, form, confidence, plot)


def choose_model(name: str, methods: Sequence[str], shapes: Sequence[str]) -> Model:
    from madmoments.fitting.families import lookup
    from madmoments.fitting.methods import applicable, check_method

    try:
        fixed = {key.strip(): float(value) for key, value in (each.split("=") for each in shapes)}
    except ValueError:
        raise InputError("write each --shape as NAME=VALUE, such as df=3") from None
    try:
        family = lookup(name, fixed)
    except InputError as error:
        hint = " with --shape NAME=VALUE" * str(error).endswith("give a value")
        raise InputError(f"{error}{hint}") from None
    for method in methods:
        check_method(family, method)
    return Model(family, list(dict.fromkeys(methods)) or applicable(family))


def fit_samples(
    samples: list[Sample], model: Model, form: str, confidence: float, plot: Path | None
) -> None:
    from madmoments.fitting.fit import fit

    shapes: dict[str, Any] = model.family.shapes
    fits = [[fit(s.values, model.family.name, m, **shapes) for m in model.methods] for s in samples]
    if not any(each.converged for own in fits for each in own):
        reason = f"{samples[0].label}: {fits[0][0].message}"
        raise InputError(f"no fit exists for {reason}; try another --family or --method")
    records, sheets = [], []
    for sample, own in zip(samples, fits, strict=True):
        rows = [row for each in own for row in _fit_records(sample, each, confidence)]
        records += rows
        sheets += _fit_sheets(sample, rows, confidence)
    if plot:
        from madmoments.plots.fits import plot_fits

        plot_fits(plot, [(s.label, s.values, own) for s, own in zip(samples, fits, strict=True)])
        remark(f"saved {plot}")
    print_results(form, records, sheets)


def _fit_records(sample: Sample, found: "Fit", confidence: float) -> list[Record]:
    goodness = {key: float(value) for key, value in found.goodness_of_fit(sample.values).items()}
    note = found.message
    if goodness["loglik"] == -math.inf:
        note = "some values lie outside the fitted distribution's support"
    return [
        sample.key
        | {"family": found.family, "method": found.method, "parameter": name}
        | {"n": len(sample.values), "missing": sample.missing}
        | dict(zip(ESTIMATE, map(float, [found.params[name], found.se[name], *ends]), strict=True))
        | goodness
        | {"converged": bool(found.converged), "note": note}
        for name, ends in found.interval(confidence).items()
    ]


def _fit_sheets(sample: Sample, rows: list[Record], confidence: float) -> list[Sheet]:
    from madmoments.fitting.goodness import MEASURES
    from madmoments.fitting.methods import METHODS

    ordered = rows[::2] + rows[1::2]
    body = [[row["parameter"], METHODS[row["method"]], *cells(row)] for row in ordered]
    header = ["parameter", "method", "estimate", "se", f"{confidence * 100:g}% interval"]
    assumed = f"Standard errors and intervals assume that the data are {rows[0]['family']}."
    digits = dict(zip(MEASURES, (7, 7, 3, 4, 4), strict=True))
    scores = [
        [METHODS[r["method"]], *(number(r[k], digits[k]) for k in MEASURES)] for r in rows[::2]
    ]
    notes = reasons({METHODS[row["method"]]: row["note"] for row in rows})
    return [
        Sheet(sample.heading, header, body, 2, [assumed]),
        Sheet("", ["method", *MEASURES], scores, 1, notes),
    ]

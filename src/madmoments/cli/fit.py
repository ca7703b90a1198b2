"""`madmoments fit`: a distribution for a file's columns."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import click

from madmoments.cli.file_options import file_options
from madmoments.cli.printing import print_results, remark
from madmoments.cli.samples import Sample, read_samples
from madmoments.errors import InputError

if TYPE_CHECKING:
    from madmoments.fitting.families.base.family import Family
    from madmoments.fitting.result import Fit


class FitOptions(NamedTuple):
    families: list["Family"]  # none asks for those that suit the data
    methods: list[str]  # for one family, none asks for all; several always get "mle" too
    threshold: float | None


@click.command()
@click.option(
    "--family",
    "families",
    multiple=True,
    metavar="NAME",
    help="gev, gpd, t, lognorm or any scipy name. Several are ranked.  [default: those that suit]",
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
    type=click.FloatRange(1, 1e12, min_open=True),
    metavar="T",
    help="Also estimate the level exceeded once in T rows; repeatable.",
)
@file_options("fit.png", "Save density, Q–Q and return-level plots, or compare the tails.")
def fit(
    families: tuple[str, ...],
    methods: tuple[str, ...],
    shapes: tuple[str, ...],
    threshold: float | None,
    quantiles: tuple[float, ...],
    periods: tuple[float, ...],
    form: str,
    confidence: float,
    plot: Path | None,
    **reading: Any,
) -> None:
    """Fit a distribution to a file's columns, or find the best of several.

    FILE is CSV, TSV, plain columns, xlsx or Parquet, or - for standard input.
    """
    from madmoments.cli.fit_tables import tabulate

    request = read_request(families, methods, shapes, threshold)
    levels = {f"quantile_{p:.15g}": p for p in quantiles}
    levels |= {f"return_level_{period:.15g}": 1 - 1 / period for period in periods}
    if any(map(math.isnan, levels.values())):
        raise InputError("--quantile and --return-period take a number, such as 0.99 and 100")
    samples = read_samples(**reading)
    fits = [fit_sample(sample, request) for sample in samples]
    if not any(each.converged for own in fits for each in own):
        reason = f"{samples[0].label}: {fits[0][0].message}"
        raise InputError(f"no fit exists for {reason}; try another --family or --method")
    records, sheets = [], []
    for sample, own in zip(samples, fits, strict=True):
        rows, tables = tabulate(sample, own, levels, confidence)
        records += rows
        sheets += tables
    if plot:
        from madmoments.plots.fits import plot_fits

        drawn = [(s.label, s.values, own) for s, own in zip(samples, fits, strict=True)]
        plot_fits(plot, drawn, list(levels.values()), confidence)
        remark(f"saved {plot}")
    print_results(form, records, sheets)


def read_request(
    names: Sequence[str], methods: Sequence[str], shapes: Sequence[str], threshold: float | None
) -> FitOptions:
    from madmoments.fitting.estimators.methods import check_method
    from madmoments.fitting.fit import choose_family

    try:
        fixed = {key.strip(): float(value) for key, value in (each.split("=") for each in shapes)}
    except ValueError:
        raise InputError("write each --shape as NAME=VALUE, such as df=3") from None
    if fixed and not names:
        raise InputError("--shape belongs to a family; name it with --family")
    try:
        families = [
            choose_family(name, own, threshold)
            for name, own in zip(names, _share_out(fixed, names), strict=True)
        ]
    except InputError as error:
        hint = " with --shape NAME=VALUE" * str(error).endswith("give a value")
        raise InputError(f"{error}{hint}") from None
    for family in families or [choose_family("norm", {}, None)]:  # any method can fit a normal
        for method in methods:
            check_method(family, method)
    return FitOptions(list(dict.fromkeys(families)), list(dict.fromkeys(methods)), threshold)


def _share_out(fixed: dict[str, float], names: Sequence[str]) -> list[dict[str, float]]:
    """To each family the parameters that it has. One that none has goes to all, to be refused."""
    from madmoments.distributions.table import parameter_spellings

    if not fixed:
        return [{} for _ in names]
    known = [parameter_spellings(name) for name in names]
    unknown = fixed.keys() - set().union(*known)
    return [{k: x for k, x in fixed.items() if k in own or k in unknown} for own in known]


def fit_sample(sample: Sample, request: FitOptions) -> list["Fit"]:
    """By each family and method, with the best family first."""
    from madmoments.fitting.compare import default_families, sort_by_aic
    from madmoments.fitting.estimators.methods import applicable_methods
    from madmoments.fitting.fit import choose_family, fit

    def fitted(family: "Family", method: str) -> "Fit":
        fixed: dict[str, Any] = family.fixed
        return fit(sample.values, family.name, method, threshold=request.threshold, **fixed)

    families = request.families or [
        choose_family(name, {}, request.threshold)
        for name in default_families(sample.values, request.threshold)
    ]
    if len(families) == 1:
        (family,) = families
        usual = [each for each in applicable_methods(family) if each not in family.slow_methods]
        return [fitted(family, each) for each in request.methods or usual]
    fits = []
    for likeliest in sort_by_aic(fitted(family, "mle") for family in families):
        family = likeliest._family
        others = [
            each for each in request.methods if each != "mle" and each in applicable_methods(family)
        ]
        fits += [likeliest, *(fitted(family, each) for each in others)]
    return fits

"""Fits one sample for `madmoments fit`, by each family and method that the options ask for."""

from typing import TYPE_CHECKING, Any, NamedTuple

from madmoments.cli.printing import print_note
from madmoments.cli.progress import with_progress
from madmoments.cli.samples import Sample
from madmoments.errors import InputError

if TYPE_CHECKING:
    from madmoments.fitting.families.base.family import Family
    from madmoments.fitting.result import Fit


class FitOptions(NamedTuple):
    """What to fit to every sample, once the command's options have been checked."""

    families: list["Family"]  # if empty, each sample gets the families that suit it
    methods: list[str]  # those that the user named, if any; `fit_sample` gives the defaults
    threshold: float | None  # only the values above it are fitted


def without_atoms(samples: list[Sample], threshold: float | None) -> list[Sample]:
    """Leave out, with a note, each sample that is mostly one value. Refuse if none remains."""
    from madmoments.fitting.checks.atom import describe_atom

    if threshold is None:
        advice = "fit the tail with --threshold U, or yearly maxima with --annual-maxima COLUMN"
    else:
        advice = "try a higher --threshold"
    kept = []
    reasons = []
    for sample in samples:
        if atom := describe_atom(sample.values, threshold):
            reasons.append(f"{sample.label}: {atom}; {advice}")
        else:
            kept.append(sample)
    if reasons and not kept:
        raise InputError(reasons[0])
    for reason in reasons:
        print_note(f"left out {reason}")
    return kept


def fit_sample(sample: Sample, options: FitOptions) -> list["Fit"]:
    """Fit one sample by each family and method.

    A single family is fitted by the methods that were named, or else by all that apply to it and
    are not slow. Several families come in the order of their AIC, with the best first. Each is
    fitted by maximum likelihood, and then by those of the named methods that apply to it.
    """
    from madmoments.fitting.compare import default_families, sort_by_aic
    from madmoments.fitting.estimators.methods import applicable_methods
    from madmoments.fitting.fit import choose_family, fit

    def fit_by(family: "Family", method: str) -> "Fit":
        fixed: dict[str, Any] = family.fixed
        return fit(sample.values, family.name, method, threshold=options.threshold, **fixed)

    families = options.families or [
        choose_family(name, {}, options.threshold)
        for name in default_families(sample.values, options.threshold)
    ]
    if len(families) == 1:
        (family,) = families
        usual = [each for each in applicable_methods(family) if each not in family.slow_methods]
        methods = with_progress(options.methods or usual, "Fitting methods")
        return [fit_by(family, method) for method in methods]

    mle_fits = [fit_by(family, "mle") for family in with_progress(families, "Fitting families")]
    fits = []
    for mle_fit in with_progress(sort_by_aic(mle_fits), "Fitting other methods"):
        family = mle_fit._family
        fits.append(mle_fit)
        for method in options.methods:
            if method != "mle" and method in applicable_methods(family):
                fits.append(fit_by(family, method))
    return fits

"""Fits one sample for `madmoments fit`, by each family and method that the options ask for."""

from typing import TYPE_CHECKING, Any, NamedTuple

from madmoments.cli.samples import Sample

if TYPE_CHECKING:
    from madmoments.fitting.families.base.family import Family
    from madmoments.fitting.result import Fit


class FitOptions(NamedTuple):
    """What to fit to every sample, once the command's options have been checked."""

    families: list["Family"]  # if empty, each sample gets the families that suit it
    methods: list[str]  # those that the user named, if any; `fit_sample` gives the defaults
    threshold: float | None  # only the values above it are fitted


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
        return [fit_by(family, method) for method in options.methods or usual]

    fits = []
    for mle_fit in sort_by_aic(fit_by(family, "mle") for family in families):
        family = mle_fit._family
        fits.append(mle_fit)
        for method in options.methods:
            if method != "mle" and method in applicable_methods(family):
                fits.append(fit_by(family, method))
    return fits

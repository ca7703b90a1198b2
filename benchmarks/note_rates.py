"""Measure how often a fit to a clean sample has a note: `python -m benchmarks.note_rates`.

Each line of the CSV output is one family, sample size and method. Its percentages count only the
samples that have a fit. Arguments, if there are any, name the families to measure.
"""

import sys

import numpy as np
from scipy import stats

import madmoments as mm

SAMPLE_COUNT = 500
SAMPLE_SIZES = (20, 100, 500)
METHODS = ("mle", "medad", "mad", "lmoments")
SEED = 4

# The default candidates, each with the shapes of the member that is sampled.
SHAPES: dict[str, tuple[float, ...]] = {
    "norm": (),
    "logistic": (),
    "laplace": (),
    "cauchy": (),
    "expon": (),
    "lognorm": (1,),
    "weibull_min": (1.5,),
    "fisk": (4,),
    "pareto": (3,),
    "genextreme": (-0.1,),
    "genpareto": (0.2,),
    "gamma": (2,),
    "lomax": (3,),
    "t": (4,),
    "pearson3": (1,),
}


def measure(family: str, n: int) -> None:
    """Fit the same samples by each method, and print the rates of their notes."""
    random = np.random.default_rng([SEED, list(SHAPES).index(family), n])
    samples = getattr(stats, family)(*SHAPES[family]).rvs((n, SAMPLE_COUNT), random_state=random)
    threshold = 0 if family == "genpareto" else None
    for method in METHODS:
        if family == "cauchy" and method in ("mad", "lmoments"):
            continue  # these methods need a mean
        result = mm.fit(samples, family, method, threshold=threshold)
        notes = np.asarray(result.note)[result.converged]
        counts = np.zeros(3)
        for note in notes:
            counts += [bool(note), "support excludes" in note, "drives the fit" in note]
        percentages = (100 * counts / len(notes)).round(1)
        print(family, n, method, len(notes), *percentages, sep=",", flush=True)


def main() -> None:
    print("family,n,method,fits,any_note,support,driving_value")
    for family in sys.argv[1:] or SHAPES:
        for n in SAMPLE_SIZES:
            measure(family, n)


if __name__ == "__main__":
    main()

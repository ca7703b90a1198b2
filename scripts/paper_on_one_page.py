"""The estimators of Elamir's paper, straight from their definitions, without madmoments.

This script recomputes the six shape ratios and the four Cauchy estimators on the first 200
samples of each exported file, and compares them with the estimates that the run stored. It exits
with status 1 if any differ. pandas only reads the files. From the root of the repository:

    ./reproduce
    ./reproduce -- results/t3/samples/t-df3-n500.csv results/cauchy/samples/cauchy-n25.csv
    .venv/bin/python scripts/paper_on_one_page.py results/*/samples/*.csv
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, stats

SAMPLES = 200
TOLERANCE = 1e-6  # the largest absolute difference that counts as agreement


def shape_ratios(x):
    """Return the MAD (gamma), MedAD (psi) and L-moment (tau) ratios of orders 3 and 4."""
    distances = np.abs(np.sort(x) - np.median(x))  # from the median, in the order of the data
    ratios = {}
    for order in (3, 4):
        # Cut the sorted sample into b slices. Repeating each value b times makes them equal.
        b = order - 1
        slices = np.repeat(distances, b).reshape(b, len(x))
        signs = (-1) ** np.arange(1, b + 1)  # −, +, − from the left
        mad_moment = np.sum(signs * np.mean(slices, axis=1)) / b
        medad_moment = np.sum(signs * np.median(slices, axis=1))
        ratios[f"gamma{order}"] = mad_moment / np.mean(distances)
        ratios[f"psi{order}"] = medad_moment / np.median(distances)
        ratios[f"tau{order}"] = stats.lmoment(x, order, standardize=True)
    return ratios


def negative_log_likelihood(z, scale):
    """Return the Cauchy's −log likelihood, less a constant, where z = (x − location)/scale."""
    return np.sum(np.log(scale * (1 + z**2)))


def anderson_darling(z, scale):
    """Return the Anderson–Darling distance of the sorted z from the standard Cauchy."""
    n = len(z)
    i = np.arange(1, n + 1)
    cdf = 0.5 + np.arctan(z) / np.pi
    return -n - np.mean((2 * i - 1) * (np.log(cdf) + np.log(1 - cdf[::-1])))


def minimise(criterion, x, start):
    """Return the location and scale, near `start`, at which the criterion is least."""
    x = np.sort(x)

    def objective(parameters):
        location, scale = parameters
        return criterion((x - location) / scale, scale) if scale > 0 else np.inf

    simplex = np.array(start) + 0.1 * start[1] * np.array([[0, 0], [1, 0], [0, 1]])
    options = {"initial_simplex": simplex, "xatol": 1e-9, "maxiter": 2000}
    return optimize.minimize(objective, start, method="Nelder-Mead", options=options).x


def cauchy_estimates(x):
    """Return the location and scale by each of the four estimators of the paper's Table 2."""
    median = np.median(x)
    lower_quartile, upper_quartile = np.quantile(x, [0.25, 0.75])
    by_quantiles = (median, (upper_quartile - lower_quartile) / 2)
    fits = {
        "medad": (median, np.median(np.abs(x - median))),
        "quantile": by_quantiles,
        "mle": minimise(negative_log_likelihood, x, start=by_quantiles),
        "mgof": minimise(anderson_darling, x, start=by_quantiles),
    }
    estimates = {}
    for method, (location, scale) in fits.items():
        estimates[f"{method}.loc"] = location
        estimates[f"{method}.scale"] = scale
    return estimates


def agrees(path):
    """Compare the stored estimates for one file of samples with ours, and print the differences."""
    folder = path.resolve().parent.parent / "estimates"
    if not (path.is_file() and folder.is_dir()):
        sys.exit(f"{path} is not an exported file of samples in a finished run; see --help.")
    samples = pd.read_csv(path, index_col=0, nrows=SAMPLES)
    stored = pd.read_parquet(folder, filters=[("scenario", "==", path.stem)])
    stored = stored.set_index("replication").reindex(samples.index)

    recomputed = [shape_ratios(x) | cauchy_estimates(x) for x in samples.to_numpy()]
    ours = pd.DataFrame(recomputed, index=samples.index)
    names = [name for name in ours if name in stored]
    if not names:
        sys.exit(f"{folder} holds none of the paper's estimators; use the paper's config.yaml.")

    print(f"{path}: the largest difference in {len(samples)} samples")
    all_agree = True
    for name in names:
        largest = np.max(np.abs(ours[name].to_numpy() - stored[name].to_numpy()))
        is_close = largest <= TOLERANCE  # a missing estimate is NaN, and so is not close
        print(f"  {name:15}{largest:8.1e}  {'agrees' if is_close else 'DIFFERS'}")
        all_agree = all_agree and is_close
    return all_agree


if __name__ == "__main__":
    if len(sys.argv) == 1 or "--help" in sys.argv:
        sys.exit(__doc__)
    agreements = [agrees(Path(argument)) for argument in sys.argv[1:]]
    if not all(agreements):
        sys.exit(f"Some stored estimates differ from the definitions by more than {TOLERANCE}.")
    print(f"Every estimate compared agrees with its definition to within {TOLERANCE}.")

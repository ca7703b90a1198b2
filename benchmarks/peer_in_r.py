"""Runs R's fitdistrplus on our samples."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import madmoments as mm


def time_in_r(samples: np.ndarray, methods: list[str], cores: int) -> float:
    """Seconds for the fits alone, once they are seen to agree with ours."""
    if not shutil.which("Rscript"):
        sys.exit("Error: this group needs R; on Debian, apt-get install r-cran-fitdistrplus")
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "samples.csv"), Path(folder, "fits.csv")
        np.savetxt(given, samples, delimiter=",")
        script = Path(__file__).with_name("fitdistrplus.R")
        printed = subprocess.check_output(["Rscript", script, given, found, str(cores), *methods])
        theirs = np.loadtxt(found, delimiter=",").T
    ours = [p for m in methods for p in mm.fit(samples, "cauchy", m, axis=1).params.values()]
    # Its Nelder–Mead stops at about four digits.
    np.testing.assert_array_less(np.quantile(np.abs(theirs - ours), 0.99, axis=1), 5e-3)
    return float(printed.split()[-1])

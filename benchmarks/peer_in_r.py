"""Runs R's fitdistrplus and evd on our samples."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import madmoments as mm


def fits_in_r(script: str, samples: np.ndarray, *arguments: str) -> tuple[float, np.ndarray]:
    """Seconds for the fits alone, and a row for each parameter."""
    if not shutil.which("Rscript"):
        sys.exit("Error: this needs R; on Debian, apt-get install r-cran-fitdistrplus r-cran-evd")
    with tempfile.TemporaryDirectory() as folder:
        given, found = Path(folder, "samples.csv"), Path(folder, "fits.csv")
        np.savetxt(given, samples, delimiter=",")
        command = ["Rscript", Path(__file__).with_name(script), given, found, *arguments]
        return float(subprocess.check_output(command).split()[-1]), np.loadtxt(
            found, delimiter=","
        ).T


def time_in_r(samples: np.ndarray, methods: list[str], cores: int) -> float:
    """Seconds for fitdistrplus's Cauchy fits, once they are seen to agree with ours."""
    seconds, theirs = fits_in_r("fitdistrplus.R", samples, str(cores), *methods)
    ours = [p for m in methods for p in mm.fit(samples, "cauchy", m, axis=1).params.values()]
    # Its Nelder–Mead stops at about four digits.
    np.testing.assert_array_less(np.quantile(np.abs(theirs - ours), 0.99, axis=1), 5e-3)
    return seconds

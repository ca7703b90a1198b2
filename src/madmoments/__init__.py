"""MAD and MedAD moments: robust measures of location, scale and shape.

MAD is the *mean* absolute deviation from the median, and MedAD is the *median* absolute deviation
from the median. Elamir builds a system of moments from each, by cutting a distribution into
quantile slices and adding up the slices' deviations with alternating signs.

- `mad_moment`, `medad_moment` and `statistic` compute them, and their rivals, from samples.
- `describe` gives them with standard errors and intervals.
- `population` has their exact values for a distribution.
- `fit` and `compare` estimate a distribution's parameters. `fit` returns a `Fit`.
- `simulate` runs a simulation experiment in memory, with your own functions if you wish.
- `run_study` and `load_study` run a simulation study, and read its results.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from madmoments import population
    from madmoments.errors import InputError, MomentWarning
    from madmoments.fitting.compare import compare
    from madmoments.fitting.fit import fit
    from madmoments.fitting.result import Fit
    from madmoments.moments.describe import describe
    from madmoments.moments.robustness import breakdown_point, sensitivity_curve
    from madmoments.moments.sample import mad_moment, medad_moment, statistic
    from madmoments.pipeline.launcher.notebook import run_study
    from madmoments.plots.diagram import moment_ratio_diagram
    from madmoments.study.folder import load_study
    from madmoments.study.simulate import simulate

__version__ = "0.3.0"
__all__ = [
    "Fit",
    "InputError",
    "MomentWarning",
    "breakdown_point",
    "compare",
    "describe",
    "fit",
    "load_study",
    "mad_moment",
    "medad_moment",
    "moment_ratio_diagram",
    "population",
    "run_study",
    "sensitivity_curve",
    "simulate",
    "statistic",
]

# The module in which each public name is defined. A name is imported when it is first used, so
# that `madmoments --help` and the jobs of a workflow do not wait for libraries they never need.
_HOMES = {
    "Fit": "fitting.result",
    "InputError": "errors",
    "MomentWarning": "errors",
    "breakdown_point": "moments.robustness",
    "compare": "fitting.compare",
    "describe": "moments.describe",
    "fit": "fitting.fit",
    "load_study": "study.folder",
    "mad_moment": "moments.sample",
    "medad_moment": "moments.sample",
    "moment_ratio_diagram": "plots.diagram",
    "run_study": "pipeline.launcher.notebook",
    "sensitivity_curve": "moments.robustness",
    "simulate": "study.simulate",
    "statistic": "moments.sample",
}


def __getattr__(name: str) -> object:
    if name == "population":
        return import_module("madmoments.population")
    if name in _HOMES:
        return getattr(import_module(f"madmoments.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'madmoments' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__

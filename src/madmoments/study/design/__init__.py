"""The design of a study: plain records that say exactly what is to be simulated and shown.

`study.config` makes these records from a YAML file. By then every list of values has been expanded
into single scenarios, and every default has been filled in. All later steps read the records and
never the YAML.

- `scenarios`: where samples come from, and how large they are.
- `estimators`: what is computed from each sample.
- `experiments`: scenarios and estimators put together, with their tables and figures.
- `plugin`: a function that the user wrote.
- `scipy_object`: a scipy distribution that was given as an object.
- `reference`: the published numbers, or another run's, with which results are compared.
- `text`: how values are written in labels and in hashes.

The names of the fields are hashed into the records of stored estimates. A field can be added if it
has a default, but renaming one may cause stored estimates to be computed again.
"""

from madmoments.study.design.estimators import (
    P_VALUE,
    Estimators,
    FitDesign,
    Quantity,
    ReplicationResults,
    UserEstimator,
    kind_of,
)
from madmoments.study.design.experiments import Experiment, HypothesisTest, Study, View
from madmoments.study.design.plugin import Plugin
from madmoments.study.design.scenarios import ContaminatedBy, DataColumn, DataGenerator, Scenario
from madmoments.study.design.scipy_object import ScipyObject
from madmoments.study.design.text import canonical_json, digest, short_text

__all__ = [
    "P_VALUE",
    "ContaminatedBy",
    "DataColumn",
    "DataGenerator",
    "Estimators",
    "Experiment",
    "FitDesign",
    "HypothesisTest",
    "Plugin",
    "Quantity",
    "ReplicationResults",
    "Scenario",
    "ScipyObject",
    "Study",
    "UserEstimator",
    "View",
    "canonical_json",
    "digest",
    "kind_of",
    "short_text",
]

"""Describes what produced a method's estimates.

A shard keeps one `MethodRecord` for each method in its metadata. A later run builds the record
that it would write today, and `reuse` compares the two.
"""

import json
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import NamedTuple

from madmoments.study.design import Estimators, Plugin, Scenario, digest
from madmoments.study.store.fingerprint import software_fingerprint

# A helper is a data file that a plug-in read, or a module that it imported only when called.
# The entries are the plug-in's position in `plugins_of`, the helper's path from the plug-in's
# folder, and the helper's fingerprint.
Helper = tuple[int, str, str]

# These fields of a design are no part of what a sample or an estimator is. A file may move, and a
# column of data is known by its values alone. True values, kinds, aliases and labels enter only
# the summary.
_FIELDS_OUTSIDE_IDENTITY = (
    "path",
    "function_object",
    "has_stated_estimands",
    "kind",
    "column",
    "read_options",
    "truth",
    "marginal",
    "aliases_used",
    "user_label",
    "swept_keys",
)


class MethodRecord(NamedTuple):
    """What produced one method's estimates. The fields' names are part of the stored format.

    If `code` or a helper changes, the estimates are computed again. A change in `settings` or
    `software` often alters no number, so it leads to a spot check instead. A method that uses a
    plug-in is spot-checked even if its record is unchanged.
    """

    code: str  # a hash of the user's estimator and options; the same for every built-in method
    helpers: list[Helper]  # of the user's estimator, and of the scenario's samplers
    settings: str  # a hash of all that the config says of the method, such as the confidence level
    software: str  # a hash of madmoments and its libraries and, with plug-ins, of the occasion


def current_record(
    estimators: Estimators, scenario: Scenario, method: str, occasion: str
) -> MethodRecord:
    """Return today's record of a method. It has no helpers yet, since only calls reveal them.

    A plug-in can give other numbers although nothing that we can hash has changed. `occasion` is a
    text that tells the new estimates from the stored ones, so that each set gets its own check.
    """
    one_method = estimators.only([method])
    occasions = [occasion] if plugins_of(one_method, scenario) else []
    return MethodRecord(
        code=identity(one_method.user_estimators),
        helpers=[],
        settings=identity(one_method),
        software=digest([software_fingerprint(), occasions]),
    )


def plugins_of(estimators: Estimators, scenario: Scenario) -> list[Plugin]:
    """List the user's functions that estimates depend on: estimators first, then samplers."""
    return [estimator.plugin for estimator in estimators.user_estimators] + scenario.samplers


def helper_files(record: MethodRecord, plugins: list[Plugin]) -> list[tuple[str, str]]:
    """Return, for each helper in a record, its path today and its recorded fingerprint."""
    return [
        (str(Path(plugins[position].path).parent / relative_path), fingerprint)
        for position, relative_path, fingerprint in record.helpers
    ]


def identity(design: object) -> str:
    """Hash a part of a study's design, such as a scenario or a list of estimators.

    A field that has its default value is left out. A new release can therefore add a field with
    a default, and the stored hashes stay valid.
    """
    return digest(_identifying_content(design))


def _identifying_content(value: object) -> object:
    """Reduce a part of a design to the lists, dicts and plain values that `identity` hashes."""
    if is_dataclass(value):
        content = {}
        for field in fields(value):
            entry = getattr(value, field.name)
            if field.name not in _FIELDS_OUTSIDE_IDENTITY and entry != field.default:
                content[field.name] = _identifying_content(entry)
        return content
    if isinstance(value, dict):
        # These are keyword arguments, whose order `digest` ignores. The order within a dict that
        # is itself an argument must count, since a function may loop over it. JSON text keeps it.
        return {key: json.dumps(argument) for key, argument in value.items()}
    if isinstance(value, list | tuple):
        return [_identifying_content(entry) for entry in value]
    return value

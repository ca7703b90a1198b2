"""What made a method's estimates, as a shard keeps it in its metadata."""

import json
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any, NamedTuple

from madmoments.study.design import DataGenerator, Estimators, Plugin, Scenario, digest
from madmoments.study.store.fingerprint import software_fingerprint

_NO_PART = ("path", "dependency_hash", "truth")  # of what a sample or an estimator is


class MethodRecord(NamedTuple):
    # A change in one of these two means new estimates.
    code: str  # of the user's estimator, with its options
    helpers: list[tuple[int, str, str]]  # its data and late modules: plug-in, path, fingerprint
    # A change in one of these may alter no number, so it means a spot check.
    settings: str
    software: str


def current_record(estimators: Estimators, scenario: Scenario, method: str) -> MethodRecord:
    """As it would be today, before any call."""
    alone = estimators.only([method])
    dependency_hash = [each.dependency_hash for each in plugins_of(alone, scenario)]
    return MethodRecord(
        identity(alone.own), [], identity(alone), digest([software_fingerprint(), dependency_hash])
    )


def plugins_of(estimators: Estimators, scenario: Scenario) -> list[Plugin]:
    sources = [
        each for each in (scenario.source, scenario.outliers) if isinstance(each, DataGenerator)
    ]
    samplers = [each.sampler for each in sources if each.sampler]
    return [own.plugin for own in estimators.own] + samplers


def helper_files(found: MethodRecord, plugins: list[Plugin]) -> list[tuple[str, str]]:
    """Each helper's path today, and its fingerprint then."""
    return [(str(Path(plugins[i].path).parent / name), code) for i, name, code in found.helpers]


def identity(value: Any) -> str:
    """A hash of part of a design. Defaults do not count, so a field can be added with one."""

    def content(value: Any) -> Any:
        if is_dataclass(value):
            return {
                each.name: content(getattr(value, each.name))
                for each in fields(value)
                if each.name not in _NO_PART and getattr(value, each.name) != each.default
            }
        if isinstance(value, dict):  # arguments, in any order; a function may walk a dict in one
            return {key: json.dumps(each) for key, each in value.items()}
        return list(map(content, value)) if isinstance(value, list) else value

    return digest(content(value))

"""The options of `run` and `replay` that replace top-level keys of a study's config."""

import json
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import click

from madmoments.cli.repeats import note_repeats
from madmoments.errors import InputError


class _WholeNumber(click.IntRange):
    """A whole number that may also be written as 1e6, as it may in a config."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        with suppress(ValueError):
            if not str(value).isdigit() and float(value).is_integer():
                value = int(float(value))
        return super().convert(value, param, ctx)


seed_option = click.option(
    "--seed", type=_WholeNumber(0), metavar="N", help="Replace the config's seed."
)
replications_option = click.option(
    "--replications",
    type=_WholeNumber(1),
    metavar="N",
    help="Replace the config's replications, except in an experiment that sets its own.",
)


def given_overrides(
    seed: int | None, replications: int | None, settings: Iterable[str] = ()
) -> dict[str, object]:
    """Return the keys that the options replace, with their values. A setting is "KEY=VALUE"."""
    overrides: dict[str, object] = {}
    given = []  # each key, and the words that set it
    for setting in settings:
        key, equals_sign, text = setting.partition("=")
        if not (key and equals_sign):
            raise InputError(f"--config takes KEY=VALUE, as in time_limit=60, not {setting!r}")
        overrides[key] = _read_value(key, text)
        given.append((key, f"--config {setting}"))
    for key, number in (("seed", seed), ("replications", replications)):
        if number is not None:
            if overrides.get(key) != number:
                given.append((key, f"--{key} {number}"))
            overrides[key] = number
    note_repeats(given)
    return overrides


def _read_value(key: str, text: str) -> object:
    """Read a value as JSON, which tells the number 1e-05 from text, or failing that as YAML."""
    import yaml

    with suppress(ValueError):
        return json.loads(text)
    try:
        return yaml.safe_load(text)
    except yaml.YAMLError:
        raise InputError(f"--config {key}: {text!r} is not valid YAML; put it in quotes") from None

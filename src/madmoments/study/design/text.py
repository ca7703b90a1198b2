"""How the values in a study's design are written as text, for labels, hashes and records."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict


def canonical_json(value: object) -> str:
    """Return JSON that does not depend on the order of keys. Dataclasses are written as objects."""
    return json.dumps(value, sort_keys=True, default=asdict)


def as_strict_json(config: Mapping[str, object]) -> dict[str, object]:
    """Replace infinities and NaN, which JSON lacks, by the text that spells them in YAML."""
    spellings = {"Infinity": ".inf", "-Infinity": "-.inf", "NaN": ".nan"}
    return json.loads(json.dumps(config), parse_constant=spellings.get)


def digest(value: object) -> str:
    """Return a hash of the value, as 32 hexadecimal digits, that is the same on every machine.

    Random streams are seeded from such hashes, so any change here would change every sample.
    """
    return hashlib.sha256(canonical_json(value).encode()).hexdigest()[:32]


def short_text(value: object) -> str:
    """Return the value as a label shows it: with every digit, but 3.0 as 3."""
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)

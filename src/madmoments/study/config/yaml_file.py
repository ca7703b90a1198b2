"""Parses a config's YAML text into dicts, lists and strings, and remembers where each came from.

This is the first stage of reading a config. It departs from `yaml.safe_load` in four ways:

- An unquoted value stays text until `keys` says what type its key has. A title of 2026.10 thus
  keeps its last zero, and 1e4 is a number although YAML 1.1 takes it for text.
- A key that appears twice is an error, where PyYAML would silently keep the last.
- The line of every key is kept, so that an error can point to it.
- A file that is large, or that aliases would make large, is refused.
"""

import re
from pathlib import Path
from typing import TypeAlias

import yaml

from madmoments.errors import InputError

# The keys and list positions that lead to a value, such as ("experiments", "a", "statistics", 0).
Place = tuple[str | int, ...]
YamlValue: TypeAlias = "str | list[YamlValue] | dict[str, YamlValue] | None"

MAX_BYTES = 2**18
# Aliases can unfold a small file into billions of values, so these count after the unfolding.
_MAX_VALUES = 100_000
_MAX_CHARACTERS = 10_000_000
_MAX_DEPTH = 20
_LARGE_FILE_BYTES = 2**14
_LONGEST_NUMBER = 100  # characters
_SPELLINGS_OF_NULL = ("", "~", "null")
_BOOLEANS = {"true": True, "false": False}
_NUMBER = re.compile(r"[-+]?(\d+(_\d+)*(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)
_PLAIN_TAG = re.compile(r"tag:yaml.org,2002:(str|seq|map|int|float|bool|null)")
_MERGE_KEY = "<<"


def parse_number(text: str) -> int | float | None:
    """Return the number that the text spells, such as 0.5, 1e4, 10_000 or .inf; or else None."""
    if re.fullmatch(r"[-+]?\.(inf|nan)", text.lower()):
        return float(text.replace(".", ""))
    if len(text) > _LONGEST_NUMBER or not _NUMBER.fullmatch(text):
        return None
    return float(text) if set(text) & set(".eE") else int(text)


class Unquoted(str):
    """A value that was written without quotes, and so may be a number, true or false."""


def convert_unquoted(value: object) -> object:
    """Turn each unquoted number, true and false in the value into a Python number or bool."""
    if isinstance(value, Unquoted):
        number = parse_number(value)
        return _BOOLEANS.get(value.lower(), str(value)) if number is None else number
    if isinstance(value, dict):
        return {key: convert_unquoted(each) for key, each in value.items()}
    if isinstance(value, list):
        return [convert_unquoted(each) for each in value]
    return value


def with_place(place: Place, message: str) -> str:
    """Begin a message with the keys that it concerns, as in "distributions[1].df: MESSAGE"."""
    keys = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in place)
    return f"{keys.removeprefix('.')}: {message}" if place else message


class YamlFile:
    """A parsed file. `content` holds its values, and `error` makes a message that names a line."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[Place, int] = {}
        self._values_built = 0
        self._characters_built = 0
        root = _parse(path)
        self.content = None if root is None else self._build(root, ())

    def error(self, place: Place, message: str) -> InputError:
        """Return an error such as "study.yaml:7: experiments.a.statistics[0]: MESSAGE"."""
        # A key that is missing has no line, so the nearest enclosing key lends its own.
        enclosing = [place[:end] for end in range(len(place) + 1) if place[:end] in self._lines]
        line = f":{self._lines[enclosing[-1]]}" if enclosing else ""
        return InputError(f"{self.path}{line}: {with_place(place, message)}".replace("\n", " "))

    def _build(self, node: yaml.Node, place: Place) -> YamlValue:
        """Turn a node of PyYAML's tree into a Python value, and record the lines within it."""
        self._lines.setdefault(place, node.start_mark.line + 1)
        self._count(node, place)
        if not _PLAIN_TAG.fullmatch(node.tag):
            raise self.error(place, f"the tag {node.tag!r} is not supported; remove it")
        if isinstance(node, yaml.SequenceNode):
            return [self._build(item, (*place, i)) for i, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._build_mapping(node, place)
        is_quoted = bool(node.style)
        if is_quoted:
            return node.value
        return None if node.value.lower() in _SPELLINGS_OF_NULL else Unquoted(node.value)

    def _count(self, node: yaml.Node, place: Place) -> None:
        """Add a node to the size of the config, and refuse a config that has grown too large."""
        self._values_built += 1
        self._characters_built += len(str(place[-1])) if place else 0
        if isinstance(node, yaml.ScalarNode):
            self._characters_built += len(node.value)
        for size, limit, unit in (
            (self._values_built, _MAX_VALUES, "values"),
            (self._characters_built, _MAX_CHARACTERS, "characters"),
            (len(place), _MAX_DEPTH, "levels"),
        ):
            if size > limit:
                message = "aliases or nesting make this too large for a config"
                raise self.error(place[:1], f"{message}, past the limit of {limit:,} {unit}")

    def _build_mapping(self, node: yaml.MappingNode, place: Place) -> dict[str, YamlValue]:
        mapping: dict[str, YamlValue] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self.error(place, "a key must be a plain name")
            here = (*place, key.value)
            earlier_line = self._lines.get(here)
            self._lines[here] = key.start_mark.line + 1
            if key.value in mapping:
                raise self.error(here, f"this key is already on line {earlier_line}; keep only one")
            mapping[key.value] = self._build(value, here)

        # `<<: *other` merges in the keys of other mappings. A mapping's own keys take precedence.
        merged = mapping.pop(_MERGE_KEY, [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise self.error((*place, _MERGE_KEY), "only a mapping can be merged")
            mapping = other | mapping
        return mapping


def _parse(path: Path) -> yaml.Node | None:
    """Return PyYAML's tree of the file, in which every value is still text; None if it is empty."""
    try:
        with path.open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise InputError(f"{path}: over the limit of {MAX_BYTES // 1024} KiB for a config")
        return yaml.compose(content, _loader_for(content))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}; check the path") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = " ".join(filter(None, [error.context, error.problem]))
        fix = "indent with spaces" if r"'\t'" in problem else "check indents, colons and quotes"
        if "\N{NO-BREAK SPACE}".encode() in content:
            fix += ", and retype its no-break spaces"
        raise InputError(f"{path}:{line}: not valid YAML ({problem}); {fix}") from None
    except yaml.YAMLError:
        raise InputError(f"{path}: this is not UTF-8 text; save it as UTF-8") from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply to be a config") from None


def _loader_for(content: bytes) -> "type[yaml.BaseLoader | yaml.CBaseLoader]":
    """Choose PyYAML's parser in C, which is ten times as fast, for a large file that it can read.

    The parser in Python explains faults better, and it survives nesting so deep that the one in C
    would overflow its stack. Merely listing the file's events, as here, is safe at any depth.
    """
    if len(content) < _LARGE_FILE_BYTES or not hasattr(yaml, "CBaseLoader"):
        return yaml.BaseLoader
    depth = 0
    try:
        for event in yaml.parse(content, yaml.CBaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            if depth > _MAX_DEPTH:
                return yaml.BaseLoader
    except yaml.YAMLError:
        return yaml.BaseLoader
    return yaml.CBaseLoader

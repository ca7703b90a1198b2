"""Reads YAML as people expect it: 1e4 is a number, no key repeats, and places have lines."""

import re
from pathlib import Path
from typing import Any

import yaml

from madmoments.errors import InputError

Place = tuple[str | int, ...]

MAX_BYTES = 2**18
_MAX_VALUES = 100_000  # aliases can unfold a small file into billions
_MAX_DEPTH = 20
_NOTHING = ("", "~", "null")
_NUMBER = re.compile(r"[-+]?(\d+(_\d+)*(\.\d*)?|\.\d+)([eE][-+]?\d+)?", re.ASCII)


def number(text: str) -> int | float | None:
    if re.fullmatch(r"[-+]?\.(inf|nan)", text.lower()):
        return float(text.replace(".", ""))
    if len(text) > 100 or not _NUMBER.fullmatch(text):
        return None
    return float(text) if set(text) & set(".eE") else int(text)


class Bare(str):
    """A word without quotes. The schema decides whether it is text: 2026.10 is not 2026.1."""


def typed(value: Any) -> Any:
    """With each bare word that spells a number, true or false turned into that."""
    if isinstance(value, Bare):
        found = number(value)
        return (
            {"true": True, "false": False}.get(value.lower(), str(value))
            if found is None
            else found
        )
    if isinstance(value, dict):
        return {key: typed(each) for key, each in value.items()}
    return [typed(each) for each in value] if isinstance(value, list) else value


class YamlFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[Place, int] = {}
        self._count = 0
        try:
            with path.open("rb") as stream:
                content = stream.read(MAX_BYTES + 1)
            if len(content) > MAX_BYTES:
                raise InputError(f"{path}: over the limit of {MAX_BYTES >> 10} KiB for a config")
            root = yaml.compose(content, yaml.BaseLoader)
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}; check the path") from None
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            problem = " ".join(filter(None, [error.context, error.problem]))
            fix = "indent with spaces" if r"'\t'" in problem else "check indents, colons and quotes"
            if "\xa0".encode() in content:
                fix += ", and retype its no-break spaces"
            raise InputError(f"{path}:{line}: not valid YAML ({problem}); {fix}") from None
        except yaml.YAMLError:
            raise InputError(f"{path}: this is not UTF-8 text; save it as UTF-8") from None
        except RecursionError:
            raise InputError(f"{path}: nested too deeply to be a config") from None
        self.content = None if root is None else self._build(root, ())

    def error(self, place: Place, message: str) -> InputError:
        known = [place[:end] for end in range(len(place) + 1) if place[:end] in self._lines]
        line = f":{self._lines[known[-1]]}" if known else ""
        path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in place)
        parts = [f"{self.path}{line}", path.removeprefix("."), message]
        return InputError(" ".join(": ".join(filter(None, parts)).split("\n")))

    def _build(self, node: Any, place: Place) -> Any:
        self._lines.setdefault(place, node.start_mark.line + 1)
        self._count += 1
        if self._count > _MAX_VALUES or len(place) > _MAX_DEPTH:
            raise self.error(place[:1], "aliases or nesting make this too large for a config")
        if not re.fullmatch(r"tag:yaml.org,2002:(str|seq|map|int|float|bool|null)", node.tag):
            raise self.error(place, f"the tag {node.tag!r} is not supported; remove it")
        if isinstance(node, yaml.SequenceNode):
            return [self._build(item, (*place, i)) for i, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, place)
        if node.style:  # quoted
            return node.value
        return None if node.value.lower() in _NOTHING else Bare(node.value)

    def _mapping(self, node: Any, place: Place) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self.error(place, "a key must be a plain name")
            here = (*place, key.value)
            earlier, self._lines[here] = self._lines.get(here), key.start_mark.line + 1
            if key.value in own:
                raise self.error(here, f"this key is already on line {earlier}; keep only one")
            own[key.value] = self._build(value, here)
        inherited = own.pop("<<", [])
        for other in inherited if isinstance(inherited, list) else [inherited]:
            if not isinstance(other, dict):
                raise self.error((*place, "<<"), "only a mapping can be merged")
            own = other | own
        return own

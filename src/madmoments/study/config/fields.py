"""The building blocks with which `keys` declares a config's keys, and errors that name a key.

The keys are checked by pydantic. The functions here make its validators for the kinds of value
that a config holds: numbers, counts, names, and lists that may be written as a single value.
"""

import math
import re
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Annotated, Any, Self, TypeVar, get_args, get_origin

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    ValidationError,
    model_validator,
)

from madmoments.errors import InputError, suggest
from madmoments.moments.statistics.table import find_statistic
from madmoments.study.config.yaml_file import Place, convert_unquoted, parse_number

Item = TypeVar("Item")
_LONGEST_NAME = 64  # bytes
_current_place: ContextVar[Place] = ContextVar("current_place", default=())
_warnings: ContextVar[list[tuple[Place, str]]] = ContextVar("warnings")


class ConfigError(InputError):
    """A fault in a config, with the keys and list positions that lead to it, in `place`."""

    def __init__(self, message: str, *place: str | int) -> None:
        super().__init__(message)
        self.place = place


@contextmanager
def under_key(*place: str | int) -> Iterator[None]:
    """Mark any InputError raised inside the block as belonging to this part of the config.

    Blocks nest, and each puts its own keys in front, so an error arrives with its whole path.
    """
    token = _current_place.set((*_current_place.get(), *place))
    try:
        yield
    except InputError as error:
        raise ConfigError(str(error), *place, *getattr(error, "place", ())) from None
    finally:
        _current_place.reset(token)


@contextmanager
def collecting_warnings() -> Iterator[list[tuple[Place, str]]]:
    """Yield a list that receives the place and message of each call of `warn` in the block."""
    found: list[tuple[Place, str]] = []
    token = _warnings.set(found)
    try:
        yield found
    finally:
        _warnings.reset(token)


def warn(message: str) -> None:
    """Record a warning about the part of the config that the enclosing `under_key` blocks name."""
    _warnings.get([]).append((_current_place.get(), message))


def explain_first_fault(error: ValidationError) -> tuple[Place, str]:
    """Return the place of the first fault that pydantic found, and a message in our own words."""
    fault = error.errors()[0]
    # pydantic adds "[key]" to the place when the fault is in a mapping's key, and not its value.
    place = tuple(part for part in fault["loc"] if part != "[key]")
    context = fault.get("ctx", {})
    if isinstance(cause := context.get("error"), InputError):  # raised by one of our validators
        return (*place, *getattr(cause, "place", ())), str(cause)
    if fault["type"] == "missing":
        return place, "this key is required; add it"
    if fault["input"] is None:
        return place, "this key has no value; give one, or remove the key"
    if fault["type"] == "literal_error" and (choices := re.findall("'(.*?)'", context["expected"])):
        return place, f"{fault['input']!r} is not a choice; {suggest(fault['input'], choices)}"
    if fault["type"] in ("model_type", "dict_type"):
        return place, f"expected keys with values, not {fault['input']!r:.40}"
    return place, f"{fault['msg'].lower()}, not {fault['input']!r:.40}"


class Section(BaseModel):
    """A mapping in the config. Each subclass declares its keys as fields.

    The string under a field is that key's description in the JSON schema.
    """

    model_config = ConfigDict(
        extra="forbid", use_attribute_docstrings=True, coerce_numbers_to_str=True, defer_build=True
    )

    @classmethod
    def read(cls, given: dict[str, Any]) -> Self:
        """Check keys that were left unchecked when the config as a whole was validated."""
        try:
            return cls.model_validate(given)
        except ValidationError as error:
            place, message = explain_first_fault(error)
            raise ConfigError(message, *place) from None

    @model_validator(mode="before")
    @classmethod
    def _read_keys(cls, given: object) -> object:
        """Refuse an unknown key, and convert unquoted numbers except where a key takes text."""
        if not isinstance(given, dict):
            return given
        for key in given:
            if key not in cls.model_fields and cls.model_config["extra"] == "forbid":
                raise ConfigError(f"unknown key; {suggest(key, cls.model_fields)}", key)
        text_keys = [
            key for key, field in cls.model_fields.items() if _holds_only_text(field.annotation)
        ]
        return {
            key: value if key in text_keys else convert_unquoted(value)
            for key, value in given.items()
        }


def _holds_only_text(annotation: object) -> bool:
    """Say whether a type is made only of text and of sections, which convert their own values."""
    if get_origin(annotation) is Annotated:
        return _holds_only_text(get_args(annotation)[0])
    if parts := get_args(annotation):
        return all(map(_holds_only_text, parts))
    is_section = isinstance(annotation, type) and issubclass(annotation, Section)
    return is_section or annotation in (str, type(None))


def as_number(value: object) -> int | float:
    """Return the value as a number, which may have been written in quotes; or refuse it."""
    number = parse_number(value.strip()) if isinstance(value, str) else value
    if isinstance(number, bool) or not isinstance(number, int | float) or math.isnan(number):
        raise InputError(f"expected a number such as 0.5, 1e4 or 10_000, not {value!r:.40}")
    return number


def whole_number(least: int, most: int) -> BeforeValidator:
    """Make a validator for a whole number between two limits. It accepts 1e4 for 10,000."""

    def check(value: object) -> int:
        number = as_number(value)
        if not least <= number <= most:
            raise InputError(f"{value} is past the limit; choose from {least:,} to {most:,}")
        if number != int(number):
            raise InputError(f"expected a whole number, not {value}")
        return int(number)

    # The schema allows text too, since an editor that follows YAML 1.1 takes 1e4 for text, and one
    # that follows YAML 1.2 takes 10_000 for text.
    return BeforeValidator(check, json_schema_input_type=int | str)


def as_list(value: Item | list[Item], allow_repeats: bool = False) -> list[Item]:
    """Return a list as it is and a single value as a list of one. An empty list is refused."""
    values = value if isinstance(value, list) else [value]
    if not values:
        raise InputError("the list is empty; give at least one value")
    if allow_repeats:
        return values
    seen = set()
    for i, each in enumerate(values):
        if (key := _hashable(each)) in seen:
            raise ConfigError(f"{each!r} is listed twice; keep one", i)
        seen.add(key)
    return values


def _hashable(value: object) -> Hashable:
    """Return a stand-in for the value that a set can hold. Equal values get equal stand-ins."""
    if isinstance(value, list):
        return tuple(map(_hashable, value))
    if isinstance(value, dict):
        return frozenset((key, _hashable(each)) for key, each in value.items())
    return value if isinstance(value, Hashable) else id(value)


def one_or_more(item_type: Any, allow_repeats: bool = False) -> BeforeValidator:
    """Make a validator for a list, which may be written without brackets if it has one item."""
    return BeforeValidator(
        lambda value: as_list(value, allow_repeats),
        json_schema_input_type=item_type | list[item_type],
    )


def shorthand(key: str, section: type[Section]) -> BeforeValidator:
    """Make a validator that lets a word stand for a section: `norm` for `{name: norm}`."""

    def expand(value: object) -> object:
        return {key: value} if isinstance(value, str) else value

    return BeforeValidator(expand, json_schema_input_type=str | section)


def checked(check: Callable[[Item], object]) -> AfterValidator:
    """Make a validator from a function that raises InputError for a bad value."""

    def validate(value: Item) -> Item:
        check(value)
        return value

    return AfterValidator(validate)


def _check_name(name: str) -> None:
    """Refuse a name that cannot safely become the name of a file or folder among the results."""
    if not re.fullmatch(r"\w[\w.-]*", name) or len(name.encode()) > _LONGEST_NAME:
        raise InputError(f"this names a file: use up to {_LONGEST_NAME} letters, digits, _ . and -")
    if re.fullmatch(r"claims|.*\.(csv|md|tex|html|json)", name.lower()):
        raise InputError("another output could have this name; choose a different one")


Name = Annotated[str, checked(_check_name)]
Number = Annotated[float, BeforeValidator(as_number, json_schema_input_type=float | str)]
StatisticName = Annotated[str, checked(find_statistic)]
StatisticNames = Annotated[list[StatisticName], one_or_more(str)]

"""The kinds of value that a config holds, and the error that knows its place."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, TypeVar, get_args, get_origin

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, model_validator

from madmoments.errors import InputError, suggest
from madmoments.moments.statistics.table import find_statistic
from madmoments.study.config.yaml_file import number, typed

T = TypeVar("T")


class PlacedError(InputError):
    def __init__(self, message: str, *place: str | int) -> None:
        super().__init__(message)
        self.place = place


@contextmanager
def at(*place: str | int) -> Iterator[None]:
    """Errors raised inside belong to this part of the config."""
    try:
        yield
    except InputError as error:
        raise PlacedError(str(error), *place, *getattr(error, "place", ())) from None


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", use_attribute_docstrings=True, coerce_numbers_to_str=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _read_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        for key in given:
            if key not in cls.model_fields and cls.model_config["extra"] == "forbid":
                raise PlacedError(f"unknown key; {suggest(key, cls.model_fields)}", key)
        texts = [key for key, field in cls.model_fields.items() if _is_text(field.annotation)]
        return {key: value if key in texts else typed(value) for key, value in given.items()}


def _is_text(kind: Any) -> bool:
    """Whether a type holds only text, and sections that see to their own keys."""
    if get_origin(kind) is Annotated:
        return _is_text(get_args(kind)[0])
    if get_args(kind):
        return all(map(_is_text, get_args(kind)))
    return kind in (str, type(None)) or (isinstance(kind, type) and issubclass(kind, Section))


def as_number(value: Any) -> int | float:
    found = number(value.strip()) if isinstance(value, str) else value
    if isinstance(found, bool) or not isinstance(found, int | float) or math.isnan(found):
        raise InputError(f"expected a number such as 0.5, 1e4 or 10_000, not {value!r:.40}")
    return found


def count(least: int, most: int) -> BeforeValidator:
    def check(value: Any) -> int:
        found = as_number(value)
        if not least <= found <= most:
            raise InputError(f"{value} is past the limit; choose from {least:,} to {most:,}")
        if found != int(found):
            raise InputError(f"expected a whole number, not {value}")
        return int(found)

    # Editors that follow YAML 1.1 see 1e4 as text, and those that follow 1.2 see 10_000 so.
    return BeforeValidator(check, json_schema_input_type=int | str)


def listed(value: Any, repeats: bool = False) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    if not values:
        raise InputError("the list is empty; give at least one value")
    for i, each in enumerate(values):
        if each in values[:i] and not repeats:
            raise PlacedError(f"{each!r} is listed twice; keep one", i)
    return values


def one_or_more(item: Any, repeats: bool = False) -> BeforeValidator:
    return BeforeValidator(
        lambda value: listed(value, repeats), json_schema_input_type=item | list[item]
    )


def shorthand(key: str, section: Any) -> BeforeValidator:
    """Lets a bare word stand for a section that holds nothing else."""

    def expand(value: Any) -> Any:
        return {key: value} if isinstance(value, str) else value

    return BeforeValidator(expand, json_schema_input_type=str | section)


def checked(check: Callable[[T], object]) -> AfterValidator:
    def validate(value: T) -> T:
        check(value)
        return value

    return AfterValidator(validate)


def _check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w.-]*", name) or len(name.encode()) > 64:
        raise InputError("this names a file: use up to 64 letters, digits, _ . and -")
    if re.fullmatch(r"claims|.*\.(csv|md|tex|html|json)", name.lower()):
        raise InputError("another output could have this name; choose a different one")


Name = Annotated[str, checked(_check_name)]
Number = Annotated[float, BeforeValidator(as_number, json_schema_input_type=float | str)]
StatisticName = Annotated[str, checked(find_statistic)]
StatisticNames = Annotated[list[StatisticName], one_or_more(str)]

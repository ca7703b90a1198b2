"""The record of a scipy distribution that `simulate` was given, and that our table lacks."""

from dataclasses import InitVar, dataclass, field
from typing import Any


@dataclass(frozen=True)
class ScipyObject:
    """A distribution such as a shifted random variable, or one of the user's own class."""

    draws_hash: str
    """A hash of a few seeded draws. It tells apart two distributions that have the same name."""
    has_atoms: bool
    """True if the distribution is discrete."""
    token: str = field(compare=False)
    """A random word, new in each call of `simulate`, so that no cached true value is used again."""
    given: InitVar[Any] = None

    def __post_init__(self, given: Any) -> None:
        # The object is no field, because a design's fields are written as JSON to be hashed.
        object.__setattr__(self, "_distribution", given)

    @property
    def distribution(self) -> Any:
        """The object itself: a frozen distribution or a random variable."""
        return vars(self)["_distribution"]

"""The numbers with which results are compared: those of another run, or those of a paper."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReferenceNumber:
    """One measure of one method in one scenario."""

    place: str
    """Where the number stands, such as "printed.csv, line 3". Error messages begin with this."""
    labels: dict[str, str]
    """The cells that say which result it belongs to, by the summary's names for their columns."""
    measure: str
    value: float
    replications: float | None
    """Infinity if the value is exact, and None if the reference does not say."""
    error: float | None = None
    """Its Monte Carlo standard error, if the reference states one."""
    step: float = 0.0
    """The unit of its last printed digit."""
    is_unreliable: bool = False
    """True if the reference's own summary marks the measure as one that would mislead."""


@dataclass(frozen=True)
class Reference:
    """All the numbers of a file or of a run's folder."""

    name: str
    numbers: list[ReferenceNumber]
    is_summary: bool
    """True if madmoments wrote the numbers, and False if somebody typed them in."""
    notes: list[str]
    """Sentences on how the numbers were read and chosen."""
    seed: int | None = None
    """The seed, which only a run's folder records."""

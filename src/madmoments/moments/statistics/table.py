"""The table of statistics: one file a system, each with its entries in `STATISTICS`.

A system with too many entries to list also has a `lookup(name)`, which makes one or returns None.
"""

import pkgutil
import re
from collections.abc import Iterator, Mapping
from importlib import import_module
from pathlib import Path

from numpy.typing import ArrayLike

from madmoments.errors import InputError, suggest
from madmoments.moments.inputs import as_orders
from madmoments.moments.statistics.base import MAX_NAMED_ORDER, Statistic, of_order

_MODULES = [
    import_module(f"{__package__}.{each.name}")
    for each in pkgutil.iter_modules([str(Path(__file__).parent)])
]
_SYSTEMS = [module for module in _MODULES if hasattr(module, "STATISTICS")]


class _Table(Mapping[str, Statistic]):
    """It finds every statistic by name, but iterates over the listed ones only."""

    def __init__(self) -> None:
        entries = [each for system in _SYSTEMS for each in system.STATISTICS]
        self._listed = {each.name: each for each in sorted(entries, key=lambda s: s.order)}

    def __getitem__(self, name: str) -> Statistic:
        if name in self._listed:
            return self._listed[name]
        for system in _SYSTEMS:
            if hasattr(system, "lookup") and (found := system.lookup(str(name))):
                return found
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        return iter(self._listed)

    def __len__(self) -> int:
        return len(self._listed)


STATISTIC_TABLE = _Table()


def find_statistic(name: str) -> Statistic:
    if not isinstance(name, str):
        raise InputError(f"name the statistic as text, such as 'psi3', not {name!r}")
    if name in STATISTIC_TABLE:
        return STATISTIC_TABLE[name]
    if re.sub(r"\d+", "3", name) in STATISTIC_TABLE:
        raise InputError(
            f"there is no {name!r}: moments run from order 1, ratios from 3 and trims from 1, "
            f"all to {MAX_NAMED_ORDER}"
        )
    raise InputError(f"unknown statistic {name!r}; {suggest(name, STATISTIC_TABLE)}")


def of_orders(stems: tuple[str, str], order: ArrayLike | None, as_ratios: bool) -> list[Statistic]:
    """A system's statistics of any orders, given the stems of its moments' and ratios' names."""
    return [
        of_order(STATISTIC_TABLE[f"{stems[bool(as_ratios) and r > 2]}{min(r, 3)}"], r)
        for r in as_orders(order)
    ]

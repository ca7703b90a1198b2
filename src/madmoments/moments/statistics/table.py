"""The table in which the library, the commands and studies find a statistic by its name.

Every module of this folder that has a list `STATISTICS` adds those entries to the table, so a new
file needs no registration. A module with too many entries to list can also have a function
`lookup(name)`, which makes the statistic of that name or returns None, and a function
`hint(name)`, which says what to type for a near miss or returns None.
"""

from __future__ import annotations

import pkgutil
import re
from collections.abc import Iterator, Mapping
from importlib import import_module
from pathlib import Path

from numpy.typing import ArrayLike

from madmoments.errors import InputError, suggest
from madmoments.moments.inputs import as_orders
from madmoments.moments.statistics.base import MAX_NAMED_ORDER, Statistic, with_order

_MODULES = [
    import_module(f"{__package__}.{module.name}")
    for module in pkgutil.iter_modules([str(Path(__file__).parent)])
]
_SYSTEMS = [module for module in _MODULES if hasattr(module, "STATISTICS")]


class _StatisticTable(Mapping[str, Statistic]):
    """Maps every name to its statistic. Iteration gives only the listed ones, by rising order."""

    def __init__(self) -> None:
        entries: list[Statistic] = []
        for system in _SYSTEMS:
            entries += system.STATISTICS
        entries.sort(key=lambda statistic: statistic.order)
        self._listed = {statistic.name: statistic for statistic in entries}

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


STATISTIC_TABLE = _StatisticTable()


def find_statistic(name: str) -> Statistic:
    """Return the statistic that a user has named, or raise an InputError that says what to type."""
    if not isinstance(name, str):
        raise InputError(f"name the statistic as text, such as 'psi3', not {name!r}")
    if name in STATISTIC_TABLE:
        return STATISTIC_TABLE[name]
    for system in _SYSTEMS:
        if hasattr(system, "hint") and (hint := system.hint(name)):
            raise InputError(f"unknown statistic {name!r}; {hint}")
    # Every system has an order 3 and a trim of 3. If those mend the name, a number is out of range.
    if re.sub(r"\d+", "3", name) in STATISTIC_TABLE:
        raise InputError(
            f"there is no {name!r}: moments run from order 1, ratios from 3 and trims from 1, "
            f"all to {MAX_NAMED_ORDER}"
        )
    raise InputError(f"unknown statistic {name!r}; {suggest(name, STATISTIC_TABLE)}")


def statistics_of_orders(
    moment_stem: str, ratio_stem: str, order: ArrayLike | None, as_ratios: bool
) -> list[Statistic]:
    """Return one system's statistics of the orders that a user asked for, however high.

    The stems are the system's names without their number, such as "phi" and "psi". With
    `as_ratios`, the orders from 3 give ratios in place of moments.
    """
    statistics = []
    for r in as_orders(order):
        stem = ratio_stem if as_ratios and r > 2 else moment_stem
        # The table stops at MAX_NAMED_ORDER, so higher orders are all made from order 3.
        template = STATISTIC_TABLE[f"{stem}{min(r, 3)}"]
        statistics.append(with_order(template, r))
    return statistics

"""The table of statistics: one file a system, each with its entries in `STATISTICS`."""

import pkgutil
import re
from importlib import import_module

from numpy.typing import ArrayLike

from madmoments.errors import InputError, suggest
from madmoments.moments.inputs import as_orders
from madmoments.moments.statistic import MAX_NAMED_ORDER, Statistic, of_order

_ENTRIES = [
    each
    for module in pkgutil.iter_modules(__path__)
    for each in import_module(f"{__name__}.{module.name}").STATISTICS
]
NAMES: dict[str, Statistic] = {each.name: each for each in sorted(_ENTRIES, key=lambda s: s.order)}


def parse(name: str) -> Statistic:
    if not isinstance(name, str):
        raise InputError(f"name the statistic as text, such as 'psi3', not {name!r}")
    if name in NAMES:
        return NAMES[name]
    if re.sub(r"\d+$", "3", name) in NAMES:
        raise InputError(
            f"there is no {name!r}: moments run from order 1, ratios from 3, "
            f"and both to {MAX_NAMED_ORDER}"
        )
    raise InputError(f"unknown statistic {name!r}; {suggest(name, NAMES)}")


def of_orders(stems: tuple[str, str], order: ArrayLike | None, as_ratios: bool) -> list[Statistic]:
    """A system's statistics of any orders, given the stems of its moments' and ratios' names."""
    return [
        of_order(NAMES[f"{stems[bool(as_ratios) and r > 2]}{min(r, 3)}"], r)
        for r in as_orders(order)
    ]

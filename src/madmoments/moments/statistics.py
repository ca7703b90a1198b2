"""The one name of each statistic: median, delta2, gamma3, phi2, psi4, l2, tau3, sd and so on."""

import re
from typing import Literal, NamedTuple

from madmoments.errors import InputError, suggest

System = Literal["mad", "medad", "lmoment", "classical"]

MAX_NAMED_ORDER = 100
STEMS: dict[System, tuple[str, str]] = {  # of the moment, and of its ratio
    "mad": ("delta", "gamma"),
    "medad": ("phi", "psi"),
    "lmoment": ("l", "tau"),
}
SYSTEM_TITLES = {"mad": "MAD", "medad": "MedAD", "lmoment": "L-moment", "classical": "classical"}


class Statistic(NamedTuple):
    system: System
    order: int
    is_ratio: bool = False

    @property
    def is_scale(self) -> bool:
        return self.order == 2

    @property
    def growth(self) -> int:
        """The power of a far point's distance at which its influence grows."""
        if self.system == "classical":
            return self.order
        return int(self.system == "lmoment" or (self.system == "mad" and self.order > 1))


_WORDS = {
    "median": Statistic("medad", 1),
    "mean": Statistic("classical", 1),
    "sd": Statistic("classical", 2),
    "skewness": Statistic("classical", 3, True),
    "kurtosis": Statistic("classical", 4, True),
}
NAMES = _WORDS | {
    f"{stem}{order}": Statistic(system, order, is_ratio)
    for order in range(1, MAX_NAMED_ORDER + 1)
    for system, stems in STEMS.items()
    for stem, is_ratio in zip(stems, (False, True), strict=True)
    if order >= 3 or not is_ratio
}


def parse(name: str) -> Statistic:
    if not isinstance(name, str):
        raise InputError(f"name the statistic as text, such as 'psi3', not {name!r}")
    if name in NAMES:
        return NAMES[name]
    if re.fullmatch(r"(delta|gamma|phi|psi|l|tau)\d+", name):
        raise InputError(
            f"there is no {name!r}: moments run from order 1, ratios from 3, "
            f"and both to {MAX_NAMED_ORDER}"
        )
    raise InputError(f"unknown statistic {name!r}; {suggest(name, NAMES)}")

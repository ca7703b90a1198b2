"""A file's samples: one for each column and group."""

from typing import TYPE_CHECKING, Any, NamedTuple

from madmoments.cli.printing import remark
from madmoments.errors import InputError

if TYPE_CHECKING:
    from madmoments.arrays import Floats

MAX_SAMPLES = 10_000  # columns × groups


class Sample(NamedTuple):
    key: dict[str, str]  # its column, and its group if there are groups
    values: "Floats"
    missing: int

    @property
    def label(self) -> str:
        return ", ".join(self.key.values())

    @property
    def heading(self) -> str:
        return f"{self.label}: {len(self.values):,} values used, {self.missing:,} missing"


def read_samples(file: str, **options: Any) -> list[Sample]:
    import numpy as np

    from madmoments.data import read_table

    table = read_table(file, **options)
    groups: list[tuple[dict[str, str], Any]] = [({}, slice(None))]
    if table.groups is not None:
        rows = table.groups.groupby(table.groups, sort=False).indices
        groups = [({"group": str(label)}, rows[label]) for label in table.groups.unique()]
    if (count := len(groups) * table.numbers.shape[1]) > MAX_SAMPLES:
        message = f"{count:,} columns and groups are past the limit of {MAX_SAMPLES:,}"
        raise InputError(f"{message}; choose a --column, or a coarser --by")
    for note in table.notes:
        remark(note)
    samples = []
    for name, column in table.numbers.items():
        for group, members in groups:
            values = column.to_numpy()[members]
            used = values[~np.isnan(values)]
            samples.append(Sample({"column": name} | group, used, len(values) - len(used)))
    return samples

"""Read columns of numbers from data files as people save them."""

from madmoments.data.table import Table, read_table

__all__ = ["Table", "read_table"]

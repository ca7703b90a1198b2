"""Read columns of numbers from data files as people save them.

bytes    source
cells    delimited, workbook
tables   shapes, tables, ends, choice; then grid, or regular and parquet, for their columns
numbers  numerals, values, sentinels
"""

from madmoments.data.read import Data, read_table

__all__ = ["Data", "read_table"]

"""Read columns of numbers from data files as people save them.

bytes    source
cells    delimited, workbook
tables   shapes, tables (with tops and ends), choice, rows, grid; regular and parquet are short cuts
numbers  numerals, values, sentinels
"""

from madmoments.data.read import Data, read_table

__all__ = ["Data", "read_table"]

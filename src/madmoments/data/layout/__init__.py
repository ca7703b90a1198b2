"""The second step of reading a file: find the table of data among its cells.

`cell_types` classifies each cell and defines the terms that the other modules use. `rows`
classifies a row as header, units, data, summary or footer, from the facts in `clues` and the
arithmetic in `sums`. The other modules act on its verdicts: `tables` finds all tables, with help
from `header` and `footer`, and `choice` picks one. `body` keeps that table's rows of data, and
`grid` cuts them into columns.
"""

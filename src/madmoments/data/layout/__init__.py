"""The second step of reading a file: find the table of data among its cells.

`cell_types` classifies each cell and defines the terms that the other modules use. `tables`
finds all tables, with help from `header` and `footer`, and `choice` picks one. `rows` drops that
table's subtotals, and `grid` cuts the remaining rows into columns.
"""

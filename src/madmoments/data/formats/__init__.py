"""The first step of reading a file: turn its bytes into rows of text cells.

`source` loads and decodes the bytes, `archives` unpacks them, and `recognise` has the table of
formats. `delimited` and `workbook` turn the bytes into the record that `cells` defines. `parquet`,
`json_records` and `fast_path` are short cuts that give a table's columns directly. `extent` keeps
a workbook's far-off cells from taking all memory.
"""

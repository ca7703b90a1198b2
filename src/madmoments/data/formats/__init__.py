"""The first step of reading a file: turn its bytes into rows of text cells.

`source` loads and decodes the bytes. `delimited` and `workbook` turn them into the record that
`cells` defines. `parquet` and `fast_path` are short cuts that give a table's columns directly.
"""

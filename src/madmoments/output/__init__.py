"""Writes numbers, tables and files, for the commands and the report alike.

- `numbers` formats a number, alone or with its standard error.
- `text_table` lays out a table for the terminal, Markdown and LaTeX.
- `tex` escapes text for LaTeX.
- `spreadsheet` writes CSV.
- `atomic` writes a file so that no reader ever sees half of it.
- `checksums` tells whether a file is still as it was written.

These modules know nothing of statistics or studies, so any other package may import them.
"""

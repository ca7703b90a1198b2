"""The `madmoments` command line, which turns arguments into calls and prints the results.

main          gathers the commands: run, describe, fit, replay and schema, each in its own file
file_options  the options that `describe` and `fit` share
samples       reads the samples for those two commands from a data file
printing      prints their results as a table, CSV or JSON
fit_tables    arranges the results of `fit` in rows and tables

The commands import NumPy, SciPy, pandas and matplotlib only inside their functions, so that
`--help` answers at once. The docstring of a command is its help text.
"""

"""The `madmoments` command line, which turns arguments into calls and prints the results.

main            gathers the commands, each of which has its own file
overrides       the options of `run` and `replay` that replace a config's keys
repeats         warns of an option that was given twice
file_options    the options that `describe` and `fit` share
samples         reads the samples for those two commands from a data file
overview        finds each sample's least, greatest and commonest values
option_words    puts the library's advice into the words of the command line
printing        prints their results as a table, CSV or JSON
describe_table  arranges the results of `describe` in a table
return_periods  gives the return periods of `fit` their unit
fit_samples     makes the fits for `fit`
progress        shows a bar during long work
fit_tables      arranges the results of `fit` in rows and tables

The commands import NumPy, SciPy, pandas and matplotlib only inside their functions, so that
`--help` answers at once. The docstring of a command is its help text.
"""

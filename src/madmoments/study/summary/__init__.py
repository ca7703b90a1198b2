"""The step from a study's stored estimates to its summary: bias, MSE, coverage, power and so on.

`compute` reads the estimates a chunk at a time into a `tally`, which keeps running sums
(`accumulators`) and counts a test's rejections (`rejection`, `nulls`). Each entry of `measures`
then compares a tally with the `truth`, and `reliability` finds the measures that would mislead. The
results fill a `record` for each scenario, method and parameter, and `csv_file` stores the records
in `summary.csv`.
"""

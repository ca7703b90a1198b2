"""Checks what Elamir's paper prints and claims against what this package computes.

The audit runs when a config says `audit: true`, after the experiments have been summarised and
before the report is written. Its modules, in the order that the data flow:

- `paper` reads `paper.toml`, which holds the printed numbers and the claims.
- `evidence` gives the checks the run's estimates, population values and extra simulations.
- `theorems`, `influence`, `ratios`, `estimators` and `outliers` check the claims that are made in
  words. `ratios` compares statistics by the measures in `scale_free_measures`.
- `table1` and `table2` check the printed numbers and formulas. `table2_cells` compares Table 2 with
  the simulation that is stored in `long_run/`, and `table2_joint` tests its cells together.
- `verdicts` turns the outcome of one check into a verdict on one claim.
- `answers` turns all the verdicts into three overall answers.
- `run` calls all of these, and writes the findings for the report.
"""

"""Simulation studies: from a config to a summary of how well each estimator did.

    config → scenarios → samples → estimates → summary

- `config` reads and checks a YAML file, and expands it into the records of `design`.
- `simulation` draws the samples of each scenario, and applies the estimators to them.
- `store` keeps the estimates in Parquet files, and decides which stored ones are still valid.
- `summary` compares the estimates with the true values, and gives Monte Carlo errors.
- `files` says where each output goes, and `folder` reads a finished study back.
- `simulate` runs one experiment in memory, without `store`. `results` reads from either place.
"""

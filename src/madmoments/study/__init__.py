"""Simulation studies: from a config to a summary of how well each estimator did.

    config → scenarios → samples → estimates → summary

- `config` reads and checks a YAML file, and expands it into the records of `design`.
- `simulation` draws the samples of each scenario, and applies the estimators to them.
- `store` keeps the estimates in Parquet files, and decides which stored ones are still valid.
- `summary` compares the estimates with the true values, and gives Monte Carlo errors.
- `files` says where each output goes, and `folder` reads a finished study back.
- `simulate` runs one experiment in memory, and stores nothing.
- `results` reads estimates from a folder or from memory, and `presentation` plots them.
- `verify` compares a study's summary with another run's, or with published numbers.
"""

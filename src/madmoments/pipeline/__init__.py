"""Runs a study through Snakemake, from its config to its report.

Snakemake decides which results are out of date, and runs the jobs that make them. Our code runs in
three kinds of process, and each kind has a folder:

- `launcher` runs in the user's command, and starts Snakemake.
- `snakefile` runs inside Snakemake. It reads the config, and cuts the study into jobs.
- `jobs` runs in each job. It simulates, summarises, draws a figure or writes the report.

Three mechanisms of ours add to Snakemake's own:

- A *design* is an input file that holds one job's part of the study. Snakemake's `params` would
  have to reach the job through `script:` or `run:`, which fail on paths with spaces or quotes, or
  through a command line, which is too short. A design is renewed when the study or our code has
  changed, or an output is damaged; Snakemake alone would notice neither of the last two.
  `snakefile.designs` gives the rule.
- An *index* is a small file that lists the shards (files of estimates) that a simulation job has
  finished. The job declares the index as its output instead of the shards, because Snakemake
  deletes a job's outputs before it runs and when it fails, and shards can be days of work.
- Our *lock* protects the output folder from before the designs are written, and ends with its
  process. Snakemake's lock begins only after the designs are written, and outlives a killed run.
"""

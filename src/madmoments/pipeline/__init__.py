"""What starts Snakemake and what it runs: the plan, jobs, workers, the lock and interrupts.

Snakemake decides what is out of date, and runs it. Three things of ours stand in for its own:

- A *spec* is a job's part of the study, as an input file. `params` would have to reach the job
  through `script:` or `run:`, which fail on paths with spaces or quotes, or through a command line,
  which is too short. It holds a hash of our code, since an edit of a module reruns nothing.
- A *receipt* is the declared output of a simulation, in place of its shards. Snakemake deletes a
  job's outputs before it runs and when it fails, and shards can be days of work.
- The *lock* covers the folder from before the specs are written, and ends with its process.
  Snakemake's begins after that, and outlives a killed run.
"""

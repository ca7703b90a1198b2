"""What starts Snakemake and what it runs: the plan, jobs, workers, the lock and interrupts."""

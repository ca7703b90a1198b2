# Snakemake looks for this beside the Snakefile. `madmoments run` passes it on as options.
scheduler: greedy # the default starts a solver for each decision, which takes longer than our jobs
nolock: true # we hold our own, and Snakemake's unlocking removes every workflow's locks
rerun-incomplete: true

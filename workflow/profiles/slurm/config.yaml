# Needs the `slurm` extra; see docs/cluster.md. The simulate rule declares its own resources.
executor: slurm
scheduler: greedy
nolock: true
rerun-incomplete: true
jobs: 100
max-threads: 8
latency-wait: 60
retries: 1 # a job that ran out of time carries on from its finished shards
default-resources:
  mem_mb: 1000
  runtime: 240

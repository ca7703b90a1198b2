"""Keeps a study's estimates on disk, and decides which of them a later run can reuse.

The store stands between the simulation, which computes estimates, and the summary, which reads
them. Estimates can cost days, so they are computed again only when their numbers could change.

A *scenario* is one distribution, sample size and contamination. A *method* is one statistic,
fitting method or user's estimator. A *shard* is one Parquet file with the estimates of every
method in consecutive replications of one scenario. A *plug-in* is a function that the user wrote.

- `shards` cuts an experiment into shards, and names their files.
- `parquet` writes and reads those files.
- `records` describes what produced a method's estimates, with hashes of code from `fingerprint`.
- `reuse` compares stored records with today's, and asks `spot_check` when they leave doubt.
- `superseded` keeps the files that the study no longer needs, in case it needs them again.
- `index` lists the shards of a finished job, so that a later run notices a loss.
"""

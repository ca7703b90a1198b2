# The default scheduler starts a solver for each decision, which takes longer than our jobs.
scheduler: greedy
rerun-incomplete: true

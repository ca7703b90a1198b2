"""The code that runs in a job, the process that Snakemake starts for one step of a study.

A rule's shell command enters at `job`, which calls the step in `stages`. The step that simulates is
in `simulation`, and shares its work out with `study.simulation.parallel`.
"""

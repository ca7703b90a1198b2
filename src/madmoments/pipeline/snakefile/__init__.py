"""The code that runs inside Snakemake, while it reads the Snakefile and before any job starts.

The rules create a `session.Session`. It reads the config, claims the output folder with `lock`, and
cuts the study into jobs with `plan`. With `designs`, it finds the jobs that must run again.
"""

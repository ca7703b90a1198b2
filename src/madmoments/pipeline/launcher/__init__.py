"""The code that runs in the user's command, and starts Snakemake.

`launch` builds Snakemake's command line, with the paths from `locations`, and starts
`snakemake_process`. `outcome` shows the run's progress and explains its failure. `interrupts`
handles Ctrl-C, and `fork_server` spares the jobs their imports, as `config_reader` does for
Snakemake. `notebook` launches from Python.
"""

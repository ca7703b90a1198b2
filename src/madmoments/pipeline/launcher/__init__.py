"""The code that runs in the user's command, and starts Snakemake.

`launch` builds Snakemake's command line, with the paths from `locations`. `interrupts` handles
Ctrl-C, and `fork_server` spares the jobs their imports. `notebook` runs the command from Python.
"""

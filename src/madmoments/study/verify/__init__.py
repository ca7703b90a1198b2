"""Compare the results of a study with those of another run, or with published numbers."""

"""The printed values and claims of Elamir's paper, and their checks."""

"""Statistics of distributions: their `values`, and their `influence` functions and variances.

Users reach these functions as `madmoments.population`. Studies take their true values from here.
"""

"""Truths, measures of performance, and the summary that holds them."""

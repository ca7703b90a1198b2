"""Estimators of a distribution's parameters: arrays in, numbers out."""

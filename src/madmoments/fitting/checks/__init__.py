"""Checks of a fit against its data, which `Fit` runs when a user asks for them.

- `goodness` measures how far the fitted distribution lies from the sample.
- `anderson_darling` tests whether the sample can have come from the family at all.
- `driving_value` finds a single value that drives a fit.
- `diagnostics` turns that test, and other checks, into the warnings of `Fit.note`.
- `atom` finds a sample that is mostly one value, which no continuous family suits.
- `rounding` describes tied values as rounded ones, for the test and the warnings.
"""

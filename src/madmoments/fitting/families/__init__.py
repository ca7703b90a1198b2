"""The families of distributions that can be fitted.

`table.lookup` turns a name into a `Family`. Most continuous scipy distributions can be fitted
without a file of their own, provided that at most one shape is left to estimate. Each other module
here is named as in scipy, and gives one family faster or more accurate formulas. `base` has the
kinds of family from which they all derive.
"""

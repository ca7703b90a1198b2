"""The families of distributions that can be fitted.

`table.lookup` turns a name into a `Family`. Any continuous scipy distribution works without a file
of its own. Each other module here is named as in scipy, and gives one family faster or more
accurate formulas. `base` has the kinds of family from which they all derive.
"""

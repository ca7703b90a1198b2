"""The last step of reading a file: turn a table's columns of text into floats.

`numerals` defines how a number may be written, `values` converts the columns, and `sentinels`
finds numbers that are not data, such as -999 for a missing value.
"""

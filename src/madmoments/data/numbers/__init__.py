"""The last step of reading a file: turn a table's columns of text into floats.

`numerals` defines how a number may be written, `values` converts the columns, and `sentinels`
finds numbers that are not data, such as -999 for a missing value. `dates` finds each row's year,
and `annual_maxima` takes the greatest value of each year.
"""

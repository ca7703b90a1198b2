"""The last step of reading a file: turn a table's columns of text into floats.

`numerals` defines how a number may be written, and `values` converts the columns. `sentinels` finds
the codes for a missing value that the file declares, such as -999. `suspects` finds values that
only look like codes, and `code_warnings` tells the user of them. `dates` finds each row's year.
From those years, `annual_maxima` takes the greatest value of each year, and `rows_per_year` counts
the rows in a year. The command `fit` calls these two once the file has been read.
"""

"""Read columns of numbers from data files as people save them.

The commands `describe` and `fit`, and studies that resample data, call `read_table` in the module
`read`. The module `options` holds the user's options. A file passes through three subpackages:

    formats   bytes → rows of text cells
    layout    cells → one table, without its titles, footers and summary rows
    numbers   the table's text → floats, with NaN for missing values

Whatever the reader leaves out or guesses is recorded in a list of notes for the user. The module
`doubt` has the rule for when it guesses, and when it raises `InputError` instead.
"""

from madmoments.data.read import Data, read_table

__all__ = ["Data", "read_table"]

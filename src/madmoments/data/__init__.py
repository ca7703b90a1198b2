"""Read columns of numbers from data files as people save them.

`read_table` is the only entry point, and the commands `describe` and `fit` call it. A file
passes through three subpackages:

    formats   bytes → rows of text cells
    layout    cells → one table, without its titles, footers and summary rows
    numbers   the table's text → floats, with NaN for missing values

Whatever the reader leaves out or guesses is recorded in a list of notes for the user. Whatever
it cannot read for certain raises `InputError`, with the option that settles the matter.
"""

from madmoments.data.read import Data, read_table

__all__ = ["Data", "read_table"]

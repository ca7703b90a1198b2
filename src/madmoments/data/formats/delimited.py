"""Split UTF-8 text into rows of cells, and detect the delimiter if the user named none.

Comments and ruled lines are set aside here. The package `layout` then looks for tables in the
cells.
"""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from statistics import mode
from typing import NamedTuple

from madmoments.data.formats.cells import Cells, pack_rows
from madmoments.data.numbers.numerals import is_number
from madmoments.data.options import ReadOptions
from madmoments.errors import InputError

LINES_STUDIED = 1000  # how many lines are studied to find the delimiter
CHARACTERS_STUDIED = 10_000  # of each such line
ONE_COLUMN = "\x1f"  # a delimiter that no text holds
DELIMITERS = "\t;|, "  # a tie goes to the one least likely to be part of a cell
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "none": ONE_COLUMN}
# Among the data, "#N/A" and "#12" are cells, so a comment there needs a space after its sign.
COMMENT = re.compile(r"#( |$)|```")
LEADING_COMMENT = re.compile(r"#(?!N/A)|```|sep=.$")
# A line drawn across a table, such as "-----+-----".
RULED_LINE = re.compile(r"(?=[-=+|:\s]*$).*?(----|===|-\|-)")


def split(
    content: bytes, options: ReadOptions, notes: list[str], omitted: range = range(0)
) -> Cells:
    """Return the cells of the text, and add to `notes` whatever was skipped or guessed.

    `omitted` holds the numbers of any lines that were cut out of `content`, so that the lines
    after them keep the numbers that they have in the file.
    """

    def line_number(line: int) -> int:
        return line if line < omitted.start else line + len(omitted)

    delimiter = options.delimiter
    if delimiter is None:
        head = islice(filter(str.strip, _lines(content, {})), LINES_STUDIED)
        delimiter = _find_delimiter(list(head), options.decimal, notes)
    delimiter = DELIMITER_NAMES.get(delimiter.lower(), delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter is one character, tab, space or none, not {delimiter!r}")
    comments: dict[int, str] = {}
    lines = _lines(content, comments)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    rows, starts = pack_rows(_records(lines, delimiter, line_number, notes))
    comments = {line_number(line): text for line, text in comments.items()}
    if comments:
        notes.append(f"skipped {len(comments)} comment line(s), from line {min(comments)}")
    return Cells(rows, starts, None, delimiter, b'"' in content, comments)


def _lines(content: bytes, comments: dict[int, str]) -> Iterator[str]:
    """Yield every line, with ruled lines and comments blanked so that the count stays right.

    Each comment is stored in `comments` under its line number. A line's first character is
    tested before any pattern, for speed.
    """
    comment = LEADING_COMMENT
    for line_number, line in enumerate(io.TextIOWrapper(io.BytesIO(content), "utf-8"), 1):
        if line[0] in "#`s" and comment.match(line):
            comments[line_number] = line
            line = "\n"
        elif line[0] in "-=+| " and RULED_LINE.match(line):
            line = "\n"
        elif comment is LEADING_COMMENT and line.strip():
            comment = COMMENT
        yield line


def _records(
    lines: Iterator[str], delimiter: str, line_number: Callable[[int], int], notes: list[str]
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's first line number and its cells. A quoted cell may span lines.

    `line_number` converts a count of the given lines to a line number in the file.
    """
    # Without `strict`, a stray quote would swallow the lines after it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    start = 1
    spanning = []
    try:
        for cells in reader:
            yield line_number(start), cells
            if reader.line_num > start:
                spanning.append(f"{line_number(start)} to {line_number(reader.line_num)}")
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"line {line_number(start)} cannot be split into cells at {delimiter!r}; "
            "mend its quotes"
        ) from error
    if spanning:
        notes.append(f"quotes join lines {spanning[0]} into one row ({len(spanning)} such in all)")


def _find_delimiter(head: list[str], decimal: str | None, notes: list[str]) -> str:
    """Return the delimiter that best splits the first lines, or ONE_COLUMN if there is none.

    The hard case is a comma or a space, which may also be part of a number: 1,5 or 1 234.
    """
    # What stands inside quotes delimits nothing.
    masked = re.sub(r'"[^"]*"', lambda cell: re.sub(r"[\s;|,]", "", cell[0]), "".join(head))
    lines = [line.strip(" ")[:CHARACTERS_STUDIED] for line in masked.split("\n") if line.strip()]
    delimiter = max(DELIMITERS, key=lambda candidate: _score(lines, candidate))
    if not _score(lines, delimiter).lines_split:
        return ONE_COLUMN

    marks = decimal or ".,"
    number_lines = [line for line in lines if is_number(line.strip().strip('"'), marks)]
    starting_with_digit = sum(bool(re.match(r"\W*\d", line)) for line in lines)
    if not number_lines or 2 * len(number_lines) < starting_with_digit:
        return delimiter

    # Most lines of data are one number as they stand. Could they also be several numbers?
    splittable = [line for line in number_lines if delimiter in line]
    could_be_columns = any(all(map(is_number, _split_line(line, delimiter))) for line in splittable)
    if delimiter == decimal or not could_be_columns:
        return ONE_COLUMN if delimiter in ", " else delimiter

    # Both readings are possible, so the header decides, if there is one.
    first_number = lines.index(number_lines[0])
    header = lines[first_number - 1] if first_number else ""
    if delimiter in header.replace(", ", ""):  # "Weight, kg" may be a single name
        return delimiter
    option = "--delimiter " + ("space" if delimiter == " " else delimiter)
    if len(splittable) == len(number_lines) and not decimal and (not header or delimiter in header):
        fitting = [
            f"--decimal {mark}"
            for mark in ",."
            if all(is_number(line.strip().strip('"'), mark) for line in number_lines)
        ]
        raise InputError(
            f"{splittable[0]!r} is ambiguous: for one number a line, name its decimal mark with "
            f"{' or '.join(fitting) or '--decimal'} and for several columns pass {option}"
        )
    notes.append(f"read lines such as {splittable[0]!r} as one number (for columns, pass {option})")
    return ONE_COLUMN


def _split_line(line: str, delimiter: str) -> list[str]:
    """Split a line at a candidate delimiter, with no regard to quotes."""
    if delimiter == " ":  # a space after another delimiter is padding
        return re.split("(?<![,;|\t ]) +", line)
    return line.split(delimiter)


class _Score(NamedTuple):
    """How well a delimiter splits some lines. Scores are compared field by field, in order."""

    yields_numbers: bool
    lines_split: int  # for a comma or a space, only lines with the commonest number of cells
    share_of_numbers: float  # among the cells of about 50 of those lines


def _score(lines: list[str], delimiter: str) -> _Score:
    """Return how well a candidate delimiter splits the lines."""
    rows = [row for line in lines if len(row := _split_line(line, delimiter)) > 1]
    if delimiter == " ":  # every line of prose has spaces
        rows = [row for row in rows if any(re.match(r"\W{0,2}\d", cell) for cell in row)]
    # A comma or a space may be part of a cell, and so may split some lines by chance.
    if rows and delimiter in ", ":
        width = mode(map(len, reversed(rows)))
        rows = [row for row in rows if len(row) == width]
    numbers = [is_number(cell.strip(' "')) for row in rows[:: 1 + len(rows) // 50] for cell in row]
    return _Score(any(numbers), len(rows), sum(numbers) / max(1, len(numbers)))

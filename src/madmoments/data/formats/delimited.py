"""Split text into rows of cells, finding the delimiter if need be."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import islice
from statistics import mode

from madmoments.data.formats.cells import Cells, collect
from madmoments.data.numbers.numerals import is_number
from madmoments.data.options import ReadOptions
from madmoments.errors import InputError

HEAD = 1000  # how many lines are studied to find the delimiter
ONE_COLUMN = "\x1f"  # a delimiter that no text holds
DELIMITERS = "\t;|, "  # a tie goes to the one least likely to be part of a cell
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "none": ONE_COLUMN}
# Among the data, "#N/A" and "#12" are cells, so a comment there needs a space after its sign.
COMMENT = re.compile(r"#( |$)|```")
LEADING_COMMENT = re.compile(r"#(?!N/A)|```|sep=.$")
RULE = re.compile(r"(?=[-=+|:\s]*$).*?(----|===|-\|-)")


def split(
    content: bytes, request: ReadOptions, notes: list[str], omitted: range = range(0)
) -> Cells:
    """`omitted` are the numbers of any lines that were cut out of the content."""

    def number(line: int) -> int:
        return line if line < omitted.start else line + len(omitted)

    delimiter = request.delimiter
    if delimiter is None:
        head = islice(filter(str.strip, _lines(content, {})), HEAD)
        delimiter = _find_delimiter(list(head), request.decimal, notes)
    delimiter = DELIMITER_NAMES.get(delimiter.lower(), delimiter)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise InputError(f"--delimiter is one character, tab, space or none, not {delimiter!r}")
    comments: dict[int, str] = {}
    lines = _lines(content, comments)
    if delimiter == " ":
        lines = (line.replace("\t", " ").strip() + "\n" for line in lines)
    rows, starts = collect(_records(lines, delimiter, number, notes))
    comments = {number(line): text for line, text in comments.items()}
    if comments:
        notes.append(f"skipped {len(comments)} comment line(s), from line {min(comments)}")
    return Cells(rows, starts, None, delimiter, b'"' in content, comments)


def commented_names(cells: Cells, row: int) -> list[str]:
    """NumPy and gnuplot write the names in the last comment above the data."""
    above = range(cells.lines[row - 1] if row else 0, cells.lines[row])
    last = next((cells.comments[line] for line in reversed(above) if line in cells.comments), "")
    if not last.startswith("#"):
        return []
    delimiter = None if cells.delimiter in (" ", ONE_COLUMN) else cells.delimiter
    return [name.strip(' "') for name in last.lstrip("# ").rstrip().split(delimiter)]


def _lines(content: bytes, comments: dict[int, str]) -> Iterator[str]:
    """Every physical line, with ruled lines blanked, and comments too, which go to `comments`."""
    comment = LEADING_COMMENT
    for number, line in enumerate(io.TextIOWrapper(io.BytesIO(content), "utf-8"), 1):
        if line[0] in "#`s" and comment.match(line):
            comments[number], line = line, "\n"
        elif line[0] in "-=+| " and RULE.match(line):
            line = "\n"
        elif comment is LEADING_COMMENT and line.strip():
            comment = COMMENT
        yield line


def _records(
    lines: Iterator[str], delimiter: str, number: Callable[[int], int], notes: list[str]
) -> Iterator[tuple[int, list[str]]]:
    # Strict, or a stray quote would swallow the lines after it.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    start, spanning = 1, []
    try:
        for cells in reader:
            yield number(start), cells
            if reader.line_num > start:
                spanning.append(f"{number(start)} to {number(reader.line_num)}")
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f"line {number(start)} cannot be split into cells at {delimiter!r}; mend its quotes"
        ) from error
    if spanning:
        notes.append(f"quotes join lines {spanning[0]} into one row ({len(spanning)} such in all)")


def _find_delimiter(head: list[str], decimal: str | None, notes: list[str]) -> str:
    # What stands inside quotes delimits nothing.
    masked = re.sub(r'"[^"]*"', lambda cell: re.sub(r"[\s;|,]", "", cell[0]), "".join(head))
    lines = [line.strip(" ")[:10_000] for line in masked.split("\n") if line.strip()]
    delimiter = max(DELIMITERS, key=lambda candidate: _score(lines, candidate))

    marks = decimal or ".,"
    bare = [line for line in lines if is_number(line.strip().strip('"'), marks)]
    if not _score(lines, delimiter)[1]:
        return ONE_COLUMN
    if not bare or 2 * len(bare) < sum(bool(re.match(r"\W*\d", line)) for line in lines):
        return delimiter

    # Most lines are numbers as they stand, so the delimiter may be part of them: 1,5 or 1 234.
    cut = [line for line in bare if delimiter in line]
    if delimiter == decimal or not any(all(map(is_number, _cells(x, delimiter))) for x in cut):
        return ONE_COLUMN if delimiter in ", " else delimiter
    above = "".join(lines[: lines.index(bare[0])][-1:])
    if delimiter in above.replace(", ", ""):  # "Weight, kg" may be a single name
        return delimiter
    option = "--delimiter " + ("space" if delimiter == " " else delimiter)
    if len(cut) == len(bare) and not decimal and (not above or delimiter in above):
        raise InputError(
            f"{cut[0]!r} is ambiguous: for one number a line, name its decimal mark with "
            f"--decimal , or --decimal . and for several columns pass {option}"
        )
    notes.append(f"read lines such as {cut[0]!r} as one number (for columns, pass {option})")
    return ONE_COLUMN


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":  # a space after another delimiter is padding
        return re.split("(?<![,;|\t ]) +", line)
    return line.split(delimiter)


def _score(lines: list[str], delimiter: str) -> tuple[bool, int, float]:
    """Whether the delimiter yields numbers, how many lines it cuts alike, and how cleanly."""
    rows = [row for line in lines if len(row := _cells(line, delimiter)) > 1]
    if delimiter == " ":  # every line of prose has spaces
        rows = [row for row in rows if any(re.match(r"\W{0,2}\d", cell) for cell in row)]
    if rows and delimiter in ", ":  # which may be part of a cell, and so cut lines by chance
        width = mode(map(len, reversed(rows)))
        rows = [row for row in rows if len(row) == width]
    numbers = [is_number(cell.strip(' "')) for row in rows[:: 1 + len(rows) // 50] for cell in row]
    return any(numbers), len(rows), sum(numbers) / max(1, len(numbers))

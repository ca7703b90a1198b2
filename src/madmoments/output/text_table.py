"""A table whose cells are already text, and its layout in the terminal, Markdown and LaTeX.

The commands and the report each build a `TextTable`, and then ask for the form that they need.
Cells can hold a user's own text, so each form escapes whatever it would otherwise interpret.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from madmoments.output.tex import as_tex

# LaTeX cannot break a shrunk table across pages, so a longer table is set in blocks of this size.
_ROWS_PER_PAGE = 40
# This opens a box that shrinks to the line's width if it is wider. A "}" must close the box.
_SHRINK_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
# With this definition, a document without the graphicx package compiles, but does not shrink.
_WITHOUT_GRAPHICX = r"\providecommand{\resizebox}[3]{#3}"
_LATEX_STYLE = r"\small\setlength{\tabcolsep}{4pt}" + _WITHOUT_GRAPHICX


@dataclass
class TextTable:
    """A titled table of text, with notes below it."""

    title: str
    header: list[str]
    rows: list[list[str]]
    # How many leading columns name a row. They are aligned left, and the numbers after them right.
    labels: int
    notes: list[str] = field(default_factory=list)
    details: list[str] = field(default_factory=list)  # lines under the title, in a terminal only

    def plain(self) -> str:
        """Return the table for a terminal, with a line under the header."""
        header, *rows = ("  ".join(cells).rstrip() for cells in self._aligned(printable))
        width = max(len(line) for line in [header, *rows])
        lines = [header, "─" * width, *rows, *map(printable, self.notes)]
        if self.title:
            lines = [*map(printable, [self.title, *self.details]), "", *lines]
        return "\n".join(lines) + "\n"

    def markdown(self) -> str:
        """Return the table in GitHub's Markdown, under its title in bold."""
        header, *rows = self._aligned(_escape_markdown)
        alignments = []
        for column, heading in enumerate(header):
            dashes = "-" * max(2, len(heading) - 1)
            alignments.append(f":{dashes}" if column < self.labels else f"{dashes}:")
        table = "\n".join(f"| {' | '.join(cells)} |" for cells in (header, alignments, *rows))
        title = f"**{_escape_markdown(self.title)}**"
        return "\n\n".join([title, table, *map(_escape_markdown, self.notes)]) + "\n"

    def latex(self) -> str:
        """Return a LaTeX `table`, or a `longtable` if the rows would not fit on one page.

        The first line is a comment that names the packages to load.
        """
        title = re.sub(r"^Table \d+\. ", "", self.title)  # LaTeX numbers a table itself
        caption = r"\caption{" + _escape_latex(title) + "}"
        notes = [
            r"\par\smallskip{\footnotesize " + _escape_latex(note) + r"\par}" for note in self.notes
        ]
        blocks = self._latex_blocks()
        if len(blocks) == 1:
            lines = [
                r"% \usepackage{booktabs,graphicx}",
                r"\begin{table}",
                r"\centering" + _LATEX_STYLE,
                caption,
                *blocks,
                *notes,
                r"\end{table}",
            ]
        else:
            # Each block is one row of a one-column longtable, so pages break between blocks.
            lines = [
                r"% \usepackage{booktabs,graphicx,longtable}",
                r"\begingroup" + _LATEX_STYLE,
                r"\begin{longtable}{@{}c@{}}",
                caption + r" \\",
                r"\endfirsthead",
                *(block + r" \\ \noalign{\medskip}" for block in blocks),
                r"\end{longtable}",
                *notes,
                r"\endgroup",
            ]
        return "\n".join(lines) + "\n"

    def _latex_blocks(self) -> list[str]:
        """Return a `tabular` with the header for each page of rows, and one even for no rows."""
        header, *rows = (" & ".join(cells) + r" \\" for cells in self._aligned(_escape_latex))
        alignments = "l" * self.labels + "r" * (len(self.header) - self.labels)
        blocks = []
        for start in range(0, max(len(rows), 1), _ROWS_PER_PAGE):
            lines = [
                _SHRINK_TO_FIT,
                r"\begin{tabular}{" + alignments + "}",
                r"\toprule",
                header,
                r"\midrule",
                *rows[start : start + _ROWS_PER_PAGE],
                r"\bottomrule",
                r"\end{tabular}}",
            ]
            blocks.append("\n".join(lines))
        return blocks

    def _aligned(self, escape: Callable[[str], str]) -> list[list[str]]:
        """Return the header and the rows, with each cell escaped and padded to fill its column."""
        rows = [list(map(escape, row)) for row in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        for row in rows:
            for column, width in enumerate(widths):
                pad = str.ljust if column < self.labels else str.rjust
                row[column] = pad(row[column], width)
        return rows


def printable(text: str) -> str:
    """Replace control characters by spaces, so that text cannot end a line or steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).strip()


def _escape_latex(text: str) -> str:
    return as_tex(printable(text))


def _escape_markdown(text: str) -> str:
    """Put a backslash before each character that Markdown or HTML would interpret."""
    return re.sub(r"[\\`*_\[\]<>|&$~#]", r"\\\g<0>", printable(text))

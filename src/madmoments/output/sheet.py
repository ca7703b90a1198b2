"""A table of text, and its forms in Markdown, LaTeX and the terminal. Text stays text in each."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field

from madmoments.output.tex import as_tex

_PAGE_ROWS = 40  # LaTeX cannot break a table that it shrinks, so a longer one is set in blocks
_SHRINK_TO_FIT = r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%"
_WITHOUT_GRAPHICX = r"\providecommand{\resizebox}[3]{#3}"


@dataclass
class TextTable:
    title: str
    header: list[str]
    rows: list[list[str]]
    labels: int  # the leading columns, which name a row; the others hold numbers
    notes: list[str] = field(default_factory=list)

    def plain(self) -> str:
        lines = ["  ".join(cells).rstrip() for cells in self._padded(printable)]
        lines.insert(1, "─" * max(map(len, lines)))
        heading = [printable(self.title), ""] * bool(self.title)
        return "\n".join([*heading, *lines, *map(printable, self.notes)]) + "\n"

    def markdown(self) -> str:
        header, *rows = self._padded(_markdown)
        rule = ["-" * max(2, len(cell) - 1) for cell in header]
        rule = [f":{dashes}" if i < self.labels else f"{dashes}:" for i, dashes in enumerate(rule)]
        table = "\n".join(f"| {' | '.join(cells)} |" for cells in (header, rule, *rows))
        parts = [f"**{_markdown(self.title)}**", table, *map(_markdown, self.notes)]
        return "\n\n".join(parts) + "\n"

    def latex(self) -> str:
        header, *rows = (" & ".join(cells) + r" \\" for cells in self._padded(_tex))
        columns = "{" + "l" * self.labels + "r" * (len(self.header) - self.labels) + "}"
        # LaTeX numbers a table itself.
        caption = r"\caption{" + _tex(re.sub(r"^Table \d+\. ", "", self.title)) + "}"
        notes = [rf"\par\smallskip{{\footnotesize {_tex(note)}\par}}" for note in self.notes]
        head = [_SHRINK_TO_FIT, r"\begin{tabular}" + columns, r"\toprule", header, r"\midrule"]
        blocks = [
            "\n".join([*head, *rows[start : start + _PAGE_ROWS], r"\bottomrule", r"\end{tabular}}"])
            for start in range(0, len(rows) or 1, _PAGE_ROWS)
        ]
        style = r"\small\setlength{\tabcolsep}{4pt}" + _WITHOUT_GRAPHICX
        if len(blocks) > 1:
            lines = [r"% \usepackage{booktabs,graphicx,longtable}", r"\begingroup" + style]
            lines += [r"\begin{longtable}{@{}c@{}}", caption + r" \\", r"\endfirsthead"]
            lines += [block + r" \\ \noalign{\medskip}" for block in blocks]
            lines += [r"\end{longtable}", *notes, r"\endgroup"]
        else:
            lines = [r"% \usepackage{booktabs,graphicx}", r"\begin{table}", r"\centering" + style]
            lines += [caption, *blocks, *notes, r"\end{table}"]
        return "\n".join(lines) + "\n"

    def _padded(self, escape: Callable[[str], str]) -> list[list[str]]:
        rows = [list(map(escape, row)) for row in (self.header, *self.rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return [
            [
                cell.ljust(width) if i < self.labels else cell.rjust(width)
                for i, (cell, width) in enumerate(zip(row, widths, strict=True))
            ]
            for row in rows
        ]


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text).strip()


def _tex(text: str) -> str:
    return as_tex(printable(text))


def _markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&$~#]", r"\\\g<0>", printable(text))

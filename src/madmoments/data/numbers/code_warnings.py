"""Tell the user about each value that may be a code: with a warning, or else with an error."""

import re
import shlex

import numpy as np

from madmoments.arrays import Floats
from madmoments.data.doubt import Reading, assume, undecided
from madmoments.data.layout.grid import Grid
from madmoments.data.numbers.numerals import is_number
from madmoments.data.numbers.sentinels import NUMBER_IN_TEXT
from madmoments.data.numbers.suspects import find_suspects
from madmoments.data.numbers.values import code_values
from madmoments.data.options import ReadOptions

QUOTED_LINES = 3  # the most lines of the file that one message quotes
QUOTED_ON_EACH_SIDE = 80  # how many characters are quoted before and after the number


def report_suspects(
    grid: Grid, numbers: dict[str, Floats], options: ReadOptions, notes: list[str]
) -> None:
    """Warn of each suspect that is likely to be data, and raise an error at any other."""
    kept = code_values(options.keep)
    for value in sorted({*kept} & {*code_values(options.missing)}):
        notes.append(f"{value:.15g} is in both --missing and --keep, and --missing wins")
    suspects = {name: find_suspects(values, kept) for name, values in numbers.items()}
    suspected = {name: {each.value for each in found} for name, found in suspects.items()}
    for name, found in suspects.items():
        for value, reason, is_likely_data in found:
            rows = np.flatnonzero(numbers[name] == value)
            text = _as_option(value)
            subject = f"{text} ({len(rows)} in all)"
            evidence = ", and ".join([reason, *_mentions(value, grid.preamble)])

            missing = f"--missing {text}"
            # --missing holds for every column that is read, and in another the value may be real.
            if any(value not in suspected[other] and value in numbers[other] for other in numbers):
                missing = f"--column {shlex.quote(name)} alone with {missing}"
            as_code = Reading("a code for a missing value", missing)

            if not is_likely_data:
                doubt = f"{grid.place(rows[0])}, column {name!r}: {subject} may not be data"
                raise undecided(f"{doubt}: {evidence}", as_code, Reading("data", f"--keep {text}"))
            as_code = as_code._replace(option=f"{missing} (--keep {text} silences this warning)")
            assume(f"{subject} in column {name!r}", f"data, although {evidence}", as_code, notes)


def _as_option(value: float) -> str:
    """Write a number so that --missing and --keep read it alike with either decimal mark."""
    text = repr(value + 0.0).removesuffix(".0")
    point_may_separate_thousands = "." in text and is_number(text, ",")
    return f"{text}0" if point_may_separate_thousands else text


def _mentions(value: float, preamble: dict[str, str]) -> list[str]:
    """Return a clause that quotes each line of text in which the value stands as a number."""
    clauses = []
    for place, line in preamble.items():
        for number in re.finditer(NUMBER_IN_TEXT, line):
            if value in code_values([number[0]]):
                start = max(0, number.start() - QUOTED_ON_EACH_SIDE)
                clauses.append(f"{place} says {line[start : number.end() + QUOTED_ON_EACH_SIDE]!r}")
                break
        if len(clauses) == QUOTED_LINES:
            break
    return clauses

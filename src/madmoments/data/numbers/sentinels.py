"""Find numbers that are not data: codes for a missing value, and totals without a label.

A code such as -999 is called a sentinel. If the file's own text declares a code, the reader
treats it as missing. A value that only looks like a code or a total is never dropped, because
extremes matter in heavy-tailed data: `read_table` stops and asks the user.
"""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from madmoments.arrays import Floats

# CODES lists the usual sentinels. _NINES are runs of nines, such as 99 and 999.9. _OTHERS are other
# conventions and the limits of integer types. _FILLS are the fill values of scientific formats.
# Each may have either sign, except that positive values below 10 are too common as data. The three
# codes that are appended last count only with the sign shown.
_NINES = [float("9" * whole + "." + "9" * part) for whole in range(1, 11) for part in range(6)]
_OTHERS = [8888, 7777, 88888, 77777, 9998, 999.25, 32767, 32768, 2**31 - 1, 2**31]
_FILLS = [1e20, 1e30, 1e35, 1e36, 1e37, 1e38, 9.96921e36, 9.969209968386869e36, 3.4028235e38]
CODES = np.array([sign * code for code in _NINES + _OTHERS + _FILLS for sign in (-1, 1)])
CODES = np.append(CODES[(CODES < 0) | (CODES > 10)], [65535, -888, -777])

# The patterns below are for text in lower case.
MISSING_MENTION = (
    r"missing|no[ _-]?data|fill[ _]?value|not available|fehlwert|fehlend|manquant|faltante"
)
# A number that stands alone, and is not part of a word, a date such as 2001-03 or a percentage.
_NUMBER = r"(?<![\w.-])[-−]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?(?![\w%-]|\.\d)"
# Captures a code, perhaps in quotes or brackets: a number, symbols (*) or a short word (n/a).
_CODE = rf"""["'(]?({_NUMBER}|[^\s\w"'(.,]+|[a-z][a-z./]{{0,3}}(?![\w]))["')]?"""
_VERB = "indicated|marked|denoted|coded|represented|flagged|shown|given|recorded|replaced|set"
_STATEMENTS = [
    # "missing values are marked by -999 or *"
    rf"(?:{MISSING_MENTION}).*?\b(?:{_VERB}) (?:by|as|with|to):? (?:an? |the value )?"
    rf"{_CODE}(?: or {_CODE})?",
    # "-999 = missing"
    rf"(?<!\w){_CODE} ?(?:=|means|indicates|denotes|marks|stands for) ?(?:an? )?"
    rf"(?:{MISSING_MENTION})",
    # "nodata_value -999"
    rf"(?:(?:missing|no[ _-]?data)[ _](?:value|(?:value |data )?code)|fill[ _]?value)"
    rf"\b[ :=]+{_CODE}",
    # "missing data are -999"
    rf"(?:{MISSING_MENTION})(?: values| data)?(?: is| are)?[ :=]+(?=-){_CODE}",
]


def declared_codes(lines: Iterable[str], names: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Yield each code that the lines declare to mean missing, and the columns it holds for.

    `names` are the names of the columns. A code holds for the columns that its line mentions, or
    for all columns if the line mentions none.
    """
    for whole_line in lines:
        line = whole_line[:1000].lower()  # bounds the time that the patterns take
        if not re.search(MISSING_MENTION, line):
            continue
        if re.search(r"\b(no|not|never|none)\b.{0,12}missing", line):  # "no values are missing"
            continue
        codes: list[str] = []
        for statement in _STATEMENTS:
            for match in re.finditer(statement, line):
                codes += filter(None, match.groups())
        # A number outside such a statement may be a count of missing values. It is a code only if
        # it starts with -99 or 999 and has no digits but nines and zeros.
        for number in re.findall(_NUMBER, line):
            if re.match(r"[-−]99|999", number) and not number.strip("-−9.,0"):
                codes.append(number)
        # The words of the statement itself do not mention a column, even one named "value".
        words = set(re.findall(r"\w+", line)) - {"value", "values", "data", "missing", "a"}
        mentioned = [name for name in names if name.lower() in words]
        for code in dict.fromkeys(codes):
            yield code, mentioned or names


def suspected_codes(values: Floats) -> list[float]:
    """Return those of the usual CODES that occur in a column and do not look like its data.

    Call the finite values that are not in CODES the rest, and let d be the distance from a code
    to their median. The code is suspect if both of these conditions hold:

    - It is far away: d exceeds half the code's size, and three times the distance between the
      10% and 90% quantiles of the rest. Quantiles are used because the tails may be heavy.
    - It is isolated: it occurs more often than there are values of the rest within d/4 of it.
      If it lies inside the range of the rest, its count must exceed theirs by at least three.

    If none of the rest is negative, a code below -10 is suspect whatever those conditions say. So
    is a code such as -9.9 or -9.99 (but not -9) that occurs at least twice.

    If the rest is empty, the suspects are the codes that are at most -99 or at least 999.
    """
    places = np.flatnonzero(pc.is_in(values, pa.array(CODES)))  # NumPy's isin would sort them
    if not len(places):
        return []
    codes, counts = np.unique(values[places], return_counts=True)
    rest = np.delete(values, places)
    rest = rest[np.isfinite(rest)]
    if not len(rest):
        return [code for code in codes.tolist() if code <= -99 or code >= 999]
    low, median, high = np.quantile(rest, [0.1, 0.5, 0.9])
    found = []
    for code, count in zip(codes.tolist(), counts, strict=True):
        distance = abs(code - median)
        is_far = distance > max(3 * (high - low), abs(code) / 2)
        neighbours = np.count_nonzero(abs(rest - code) < distance / 4)
        is_inside = rest.min() < code < rest.max()
        is_isolated = count > neighbours + (2 if is_inside else 0)
        is_only_negative = rest.min() >= 0 and code < (-9 if count > 1 else -10)
        if (is_far and is_isolated) or is_only_negative:
            found.append(code)
    return found

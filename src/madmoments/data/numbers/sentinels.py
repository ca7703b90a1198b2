"""Find the codes for a missing value that a file's own text declares.

A code such as -999 is called a sentinel. The reader treats a declared code as missing. The module
`suspects` finds values that only look like codes.
"""

import re
from collections.abc import Iterable, Iterator

# The patterns below are for text in lower case.
MISSING_MENTION = (
    r"missing|no[ _-]?data|fill[ _]?value|not available|fehlwert|fehlend|manquant|faltante"
)
# A number that stands alone, and is not part of a word, a date such as 2001-03 or a percentage.
NUMBER_IN_TEXT = r"(?<![\w.-])[-−]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?(?![\w%-]|\.\d)"
# Captures a code, perhaps in quotes or brackets: a number, symbols (*) or a short word (n/a).
_CODE = rf"""["'(]?({NUMBER_IN_TEXT}|[^\s\w"'(.,]+|[a-z][a-z./]{{0,3}}(?![\w]))["')]?"""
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
        for number in re.findall(NUMBER_IN_TEXT, line):
            if re.match(r"[-−]99|999", number) and not number.strip("-−9.,0"):
                codes.append(number)
        # The words of the statement itself do not mention a column, even one named "value".
        words = set(re.findall(r"\w+", line)) - {"value", "values", "data", "missing", "a"}
        mentioned = [name for name in names if name.lower() in words]
        for code in dict.fromkeys(codes):
            yield code, mentioned or names

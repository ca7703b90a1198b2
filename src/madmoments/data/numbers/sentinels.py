"""Numbers that are not data: codes for missing, declared or not, and totals without a label."""

import re
from collections.abc import Iterable, Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_NINES = [float("9" * whole + "." + "9" * part) for whole in range(1, 11) for part in range(6)]
_OTHERS = [8888, 7777, 88888, 77777, 9998, 999.25, 32767, 32768, 2**31 - 1, 2**31]
_FILLS = [1e20, 1e30, 1e35, 1e36, 1e37, 1e38, 9.96921e36, 9.969209968386869e36, 3.4028235e38]
CODES = np.array([sign * code for code in _NINES + _OTHERS + _FILLS for sign in (-1, 1)])
CODES = np.append(CODES[(CODES < 0) | (CODES > 10)], [65535, -888, -777])

MENTION = r"missing|no[ _-]?data|fill[ _]?value|not available|fehlwert|fehlend|manquant|faltante"
_NUMBER = r"(?<![\w.-])[-−]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?(?![\w%-]|\.\d)"
_CODE = rf"""["'(]?({_NUMBER}|[^\s\w"'(.,]+|[a-z][a-z./]{{0,3}}(?![\w]))["')]?"""
_VERB = "indicated|marked|denoted|coded|represented|flagged|shown|given|recorded|replaced|set"
_STATEMENTS = [
    rf"(?:{MENTION}).*?\b(?:{_VERB}) (?:by|as|with|to):? (?:an? |the value )?"
    rf"{_CODE}(?: or {_CODE})?",
    rf"(?<!\w){_CODE} ?(?:=|means|indicates|denotes|marks|stands for) ?(?:an? )?(?:{MENTION})",
    rf"(?:(?:missing|no[ _-]?data)[ _](?:value|(?:value |data )?code)|fill[ _]?value)"
    rf"\b[ :=]+{_CODE}",
    rf"(?:{MENTION})(?: values| data)?(?: is| are)?[ :=]+(?=-){_CODE}",
]


def declared(lines: Iterable[str], names: list[str]) -> Iterator[tuple[str, list[str]]]:
    """Each code that the lines declare as missing, and the columns it holds for."""
    for line in (line[:1000].lower() for line in lines):
        if not re.search(MENTION, line) or re.search(
            r"\b(no|not|never|none)\b.{0,12}missing", line
        ):
            continue
        codes = [
            code for each in _STATEMENTS for m in re.finditer(each, line) for code in m.groups()
        ]
        # A count of missing values is not a code, but -99 or 999 in such a line is.
        codes += [
            code
            for code in re.findall(_NUMBER, line)
            if re.match(r"[-−]99|999", code) and not code.strip("-−9.,0")
        ]
        words = set(re.findall(r"\w+", line)) - {"value", "values", "data", "missing", "a"}
        about = [name for name in names if name.lower() in words]
        for code in dict.fromkeys(filter(None, codes)):
            yield code, about or names


def suspects(values: Floats) -> list[float]:
    """The usual codes that lie far from the other values, and with few of those near them."""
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
        near = np.count_nonzero(abs(rest - code) < distance / 4)
        is_inside = rest.min() < code < rest.max()
        is_only_negative = rest.min() >= 0 and code < (-9 if count > 1 else -10)
        if (is_far and count > near + 2 * is_inside) or is_only_negative:
            found.append(code)
    return found


@np.errstate(all="ignore")
def unlabelled_summary(values: Floats) -> tuple[int, str] | None:
    """The place of a sum or a mean at the foot of a column, where a spreadsheet needs no label."""
    for row in range(max(5, len(values) - 3), len(values)):
        above, value = values[:row], values[row]
        present = ~np.isnan(above)
        total = above.sum(where=present)
        for statistic, expected in ("sum", total), ("mean", total / present.sum()):
            if _shows(value, expected, above) and value not in above:
                rest = above[present]
                # Among coarsely rounded values, one near the middle often matches by chance.
                is_outlier = statistic == "sum" and rest.min() >= 0
                if len(np.unique(rest)) > 4 and (is_outlier or value != value.round(2)):
                    return row, statistic
    return None


def _shows(value: np.float64, expected: np.float64, above: Floats) -> bool:
    """Whether the value is the expected one, whole or rounded more finely than those above."""
    return bool(abs(value - expected) < 1e-12 * abs(value)) or any(
        value == expected.round(digits)
        and value != value.round(digits - 1)
        and np.array_equal(above, above.round(digits - 1), equal_nan=True)
        for digits in range(1, 12)
    )

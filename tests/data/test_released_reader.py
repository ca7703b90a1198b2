"""Ordinary files that the first release read rightly are read the same, with no option.

Each is compared with the values that were written, which is what commit 1034435 returns.
"""

import numpy as np
import pytest

SIZES = [6, 12, 30, 100, 300]
HEAVY_TAILED = [
    lambda rng, n: rng.zipf(1.5, n),
    lambda rng, n: rng.zipf(2.5, n),
    lambda rng, n: 10 + 10 * rng.pareto(1, n),
    lambda rng, n: rng.lognormal(3, 1.5, n),
    lambda rng, n: 10 * rng.standard_cauchy(n),
    lambda rng, n: 50 + 5 * rng.standard_cauchy(n),
    lambda rng, n: 30 * rng.standard_t(2, n),
]


def lines(*cells):
    return "".join(f"{cell}\n" for cell in cells)


def integer_sample(rng, n):
    draw = HEAVY_TAILED[rng.integers(len(HEAVY_TAILED))]
    return [round(value) for value in draw(rng, n).tolist()]


def test_heavy_tailed_integers_in_a_bare_column(read):
    rng = np.random.default_rng(0)
    for n in SIZES * 20:
        values = integer_sample(rng, n)
        assert read(lines(*values)).numbers.to_numpy().ravel().tolist() == values


def test_heavy_tailed_integers_side_by_side(read):
    # These 900 samples share files, because most of the time goes on finding a file's layout.
    rng = np.random.default_rng(1)
    for n in SIZES * 12:
        samples = {name: integer_sample(rng, n) for name in "abcdefghijklmno"}
        rows = [samples.keys(), *zip(*samples.values(), strict=True)]
        table = read(lines(*(",".join(map(str, row)) for row in rows)))
        assert table.numbers.to_dict("list") == samples


COLUMNS = {
    "a lone 99": [3, 5, 8, 12, 99, 4],
    "99 twice": [3, 99, 8, 12, 99, 4, 6],
    "a lone 999": [12, 15, 11, 999, 14, 13],
    "a lone 9999 at the end": [2.5, 3.1, 2.8, 3.3, 9999],
    "a huge outlier": [1, 2, 3, 4, 1e20],
    "prices": [4.99, 9.99, 99.99, 2.49, 99.99, 7.5],
    "a lone -99": [4, 7, -99, 5, 6],
    "a loss among gains": [120, 85, -1, 240, 60, 33],
    "small losses": [3.5, -9.9, 12.25, -9.9, 40, 7],
    "a limit of an integer type": [80, 443, 22, 65535, 25],
    "a last value that equals the sum": [1, 2, 4, 7, 11, 25],
    "a last value that equals the mean": [1.5, 2.25, 3, 4.125, 6, 3.375],
    "powers of two": [1, 1, 2, 4, 8, 16, 32, 64],
    "one value throughout": [99] * 6,
    "mostly zeros": [0, 0, 0, 31, 0, 0, 99, 0],
    "years": [2019, 2020, 2021, 2022],
}


@pytest.mark.parametrize("header", [[], ["x"]], ids=["bare", "named"])
@pytest.mark.parametrize("case", COLUMNS)
def test_typed_columns(read, case, header):
    table = read(lines(*header, *COLUMNS[case]))
    assert table.numbers.to_numpy().ravel().tolist() == COLUMNS[case]


SALES = [14, 3, 27, 8, 5, 11]
LABELS = {
    "a firm named Total": ["Acme", "Birch", "Total", "Delta", "Elm", "Fjord"],
    "a first firm named Total": ["Total", "Birch", "Cedar", "Delta", "Elm", "Fjord"],
    "a person named Max": ["Ann", "Ben", "Cai", "Dee", "Eva", "Max"],
    "a person named Min": ["Ann", "Ben", "Min", "Dee", "Eva", "Flo"],
}


@pytest.mark.parametrize("delimiter", [",", ";", "\t", " "])
@pytest.mark.parametrize("case", LABELS)
def test_typed_tables(read, case, delimiter):
    rows = zip(["name", *LABELS[case]], ["sales", *SALES], strict=True)
    table = read(lines(*(f"{label}{delimiter}{value}" for label, value in rows)))
    assert table.numbers.to_dict("list") == {"sales": SALES}

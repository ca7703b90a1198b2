"""Where a study's files go, and how they are written so that none is ever half there."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

RESULTS = Path("results")
FIGURES = Path("figures")
STATE = Path(".madmoments")
REPORT = RESULTS / "report.html"
CLAIMS = RESULTS / "claims.csv"
PROVENANCE = RESULTS / "provenance.json"
LOGS = Path("logs")
PLAN = STATE / "plan.json"
AUDIT = STATE / "audit.json"
CLOSING_WORDS = STATE / "closing.txt"
TABLE_FORMATS, FIGURE_FORMATS = ("csv", "md", "tex"), ("png", "pdf")
UNFINISHED = ".*.part"  # pandas and R's arrow pass over names that begin with a dot


def estimates_folder(experiment: str) -> Path:
    return RESULTS / experiment / "estimates"


def summary_file(experiment: str) -> Path:
    return RESULTS / experiment / "summary.csv"


def samples_file(experiment: str, scenario: str) -> Path:
    return RESULTS / experiment / "samples" / f"{scenario}.csv"


def table_file(name: str, suffix: str) -> Path:
    return RESULTS / f"{name}.{suffix}"


def figure_file(name: str, suffix: str) -> Path:
    return FIGURES / f"{name}.{suffix}"


def spec_file(stage: str, name: str) -> Path:
    return STATE / stage / f"{name}.json"


def receipt_file(name: str) -> Path:
    return STATE / "receipts" / f"{name}.txt"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path, which takes the place of `path` once it is written in full."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(UNFINISHED.replace("*", secrets.token_hex(6)))
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def write_if_changed(path: Path, text: str) -> None:
    """Snakemake goes by modification times, so an unchanged file keeps its own."""
    if not (path.exists() and path.read_bytes() == text.encode()):
        write_text(path, text)

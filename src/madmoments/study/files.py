"""Where a study's files go."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
RESULTS = Path("results")
FIGURES = Path("figures")
STATE = Path(".madmoments")
REPORT = RESULTS / "report.html"
CLAIMS = RESULTS / "claims.csv"
PROVENANCE = RESULTS / "provenance.json"
LOGS = Path("logs")
PLAN = STATE / "plan.json"
LOCK = STATE / "lock"
STARTED = STATE / "started"  # written as a run starts; a job that fails leaves its reason here
TRIALS = STATE / "trials"
CALLS = STATE / "calls"
SUPERSEDED = STATE / "superseded"
AUDIT = STATE / "audit.json"
FINAL_MESSAGE = STATE / "closing.txt"
TABLE_FORMATS, FIGURE_FORMATS = ("csv", "md", "tex"), ("png", "pdf")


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

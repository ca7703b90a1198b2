"""Names the files that a study writes, so that the rules, the jobs and the readers agree.

Every path but `PACKAGE` is relative to the study's output folder, which is the working folder of
Snakemake and its jobs. docs/outputs.md describes the results.
"""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]  # the folder of the madmoments package itself

# The user reads these files.
RESULTS = Path("results")
FIGURES = Path("figures")
LOGS = Path("logs")
REPORT = RESULTS / "report.html"
CLAIMS = RESULTS / "claims.csv"  # the audit's verdict on each of the paper's claims
PROVENANCE = RESULTS / "provenance.json"  # the config and the software behind the results
TABLE_FORMATS = ("csv", "md", "tex")
FIGURE_FORMATS = ("png", "pdf")

# The pipeline keeps these files for itself.
STATE = Path(".madmoments")
PLAN = STATE / "plan.json"  # the jobs into which the study was last cut
LOCK = STATE / "lock"  # names the process that is using the folder
TRIALS = STATE / "trials"  # the outcomes of trying the user's functions before a run
CALLS = STATE / "calls"  # each worker notes here which call of the user's code it is making
SUPERSEDED = STATE / "superseded"  # estimates that the study no longer needs
AUDIT = STATE / "audit.json"  # the audit's findings, from which the report is written
FINAL_MESSAGE = STATE / "closing.txt"  # the text that the command prints when a run ends


def estimates_folder(experiment: str) -> Path:
    return RESULTS / experiment / "estimates"


def index_file(experiment: str, part: int) -> Path:
    """Return the path of the list of shards that one of an experiment's simulation jobs made."""
    return index_folder(experiment) / f"{part}.json"


def index_folder(experiment: str) -> Path:
    return RESULTS / experiment / "estimates-index"


def summary_file(experiment: str) -> Path:
    return RESULTS / experiment / "summary.csv"


def samples_file(experiment: str, scenario: str) -> Path:
    return RESULTS / experiment / "samples" / f"{scenario}.csv"


def table_file(name: str, suffix: str) -> Path:
    return RESULTS / f"{name}.{suffix}"


def figure_file(name: str, suffix: str) -> Path:
    return FIGURES / f"{name}.{suffix}"


def design_file(stage: str, name: str) -> Path:
    """Return the path of a design, the input file that gives a job its part of the study."""
    return STATE / stage / f"{name}.json"


def checksums_file(design: Path) -> Path:
    """Return the path at which a job records the checksums of its design and its outputs."""
    return design.with_suffix(".sha256")

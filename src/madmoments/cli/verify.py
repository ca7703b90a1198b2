"""The `verify` command, which compares a run with another run or with published numbers."""

import sys
from pathlib import Path

import click

from madmoments.cli.printing import print_note, print_results
from madmoments.errors import InputError

_EXIT_NOT_VERIFIED = 3
_LEAST_LEVEL = 1e-12


@click.command()
@click.argument("run", type=click.Path(path_type=Path))
@click.argument("reference", type=click.Path(path_type=Path))
@click.option(
    "--level",
    type=float,
    default=0.01,
    show_default=True,
    help="The chance of a false alarm anywhere in the table.",
)
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
)
def verify(run: Path, reference: Path, level: float, output_format: str) -> None:
    """Check that a run agrees with a reference.

    RUN is a study's output folder. REFERENCE is another such folder, a summary CSV, or a CSV of
    published numbers with the columns distribution, n, method, measure, value and replications.
    The exit status is 0 if they agree within Monte Carlo error, and 3 if they do not.
    """
    from madmoments.study.verify import verdicts, wording
    from madmoments.study.verify.reference import read_reference, read_run

    if not _LEAST_LEVEL <= level < 1:
        raise InputError(f"--level lies from {_LEAST_LEVEL:g} to below 1; write 1% as 0.01")
    rows, seed = read_run(run)
    verification = verdicts.verify(rows, read_reference(reference), seed, level)
    table = wording.comparison_table(verification)
    print_results(output_format, wording.output_rows(verification), [table])
    if output_format != "table":
        for note in table.notes:
            print_note(note)
    if not verification.agrees:
        sys.exit(_EXIT_NOT_VERIFIED)

"""Compare each experiment that has the key `published` with those numbers, for the report."""

from madmoments.output.text_table import TextTable
from madmoments.study.design import Study
from madmoments.study.summary.csv_file import read_summary
from madmoments.study.verify.verdicts import verify
from madmoments.study.verify.wording import comparison_table


def published_tables(study: Study) -> list[TextTable]:
    """Return the table that `madmoments verify` would print, for each such experiment."""
    tables = []
    for experiment in study.experiments:
        if reference := study.published.get(experiment.name):
            summary = read_summary(experiment)
            rows = [{"experiment": experiment.name, **row.cells()} for row in summary]
            title = f"{experiment.title or experiment.name}, compared with {reference.name}"
            tables.append(comparison_table(verify(rows, reference, study.seed), title))
    return tables

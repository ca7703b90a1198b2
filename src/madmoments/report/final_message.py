"""The text that a run prints as it ends: its tables, its warnings and where its outputs are."""

from madmoments.report.findings import Findings
from madmoments.report.problems import describe_problems
from madmoments.report.tables import text_table
from madmoments.study import files
from madmoments.study.design import Study, View
from madmoments.study.summary.record import SummaryRow

_MOST_ROWS = 40  # for a longer table, the name of its file is printed instead


def final_message(
    study: Study, summaries: list[list[SummaryRow]], findings: Findings | None
) -> str:
    """Return the message, given a summary for each of the study's experiments, in their order."""
    paragraphs = []
    for view in _printed_tables(study):
        table = text_table(view)
        if len(table.rows) > _MOST_ROWS:
            path = files.table_file(view.name, "md")
            paragraphs.append(f"{len(table.rows)} rows are in {path}.\n")
        else:
            paragraphs.append(table.plain())

    for experiment, rows in zip(study.experiments, summaries, strict=True):
        views = [*study.tables, *study.figures]
        problems = describe_problems(experiment, rows, study.config_path, study.overrides, views)
        if problems:
            paragraphs.append("".join(f"Warning: {problem}\n" for problem in problems))

    if findings:
        lines = ["Does the paper reproduce?", *(answer.line for answer in findings.answers)]
        paragraphs.append("\n".join(lines) + "\n")

    outputs = [f"Report     {files.REPORT}"]
    if findings:
        outputs.append(f"Verdicts   {files.CLAIMS}")
    outputs.append(f"Tables     {files.RESULTS}/")
    outputs.append(f"Figures    {files.FIGURES}/")
    return "\n".join([*paragraphs, *outputs]) + "\n"


def _printed_tables(study: Study) -> list[View]:
    """Return every table, or for the paper's run only the simulated tables that it asks for."""
    if not study.audit:
        return study.tables
    return [view for view in study.tables if view.experiment and not view.is_default]

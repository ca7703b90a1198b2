"""What a run ends by printing: its tables, its troubles, and where its outputs are."""

from madmoments.report.findings import Findings
from madmoments.report.problems import troubles
from madmoments.report.tables import sheet_of
from madmoments.study import files
from madmoments.study.design import Study
from madmoments.study.summary.record import SummaryRow

_MOST_ROWS = 40


def closing_words(
    study: Study, summaries: list[list[SummaryRow]], findings: Findings | None
) -> str:
    # The paper's run shows its own table, not the default ones of its figures' experiments.
    tables = [
        view
        for view in study.tables
        if not study.audit or (view.experiment and not view.is_default)
    ]
    parts = []
    for view in tables:
        sheet = sheet_of(view)
        if len(sheet.rows) > _MOST_ROWS:
            parts.append(f"{len(sheet.rows)} rows are in {files.table_file(view.name, 'md')}.\n")
        else:
            parts.append(sheet.plain())
    for experiment, rows in zip(study.experiments, summaries, strict=True):
        if lines := troubles(experiment, rows, study.config_path):
            parts.append("".join(f"Warning: {line}\n" for line in lines))
    if findings:
        lines = ["Does the paper reproduce?", *(answer.line for answer in findings.answers)]
        parts.append("\n".join(lines) + "\n")
    places = [f"Report     {files.REPORT}", *[f"Verdicts   {files.CLAIMS}"] * bool(findings)]
    places += [f"Tables     {files.RESULTS}/", f"Figures    {files.FIGURES}/"]
    return "\n".join([*parts, *places]) + "\n"

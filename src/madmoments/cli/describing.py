"""What `madmoments describe` does with the samples."""

from pathlib import Path

from madmoments.cli.printing import ESTIMATE, cells, print_results, reasons, remark
from madmoments.cli.samples import Sample
from madmoments.moments.describe import describe
from madmoments.views.sheet import Sheet


def describe_samples(
    samples: list[Sample], form: str, confidence: float, plot: Path | None
) -> None:
    tables = [describe(sample.values, confidence=confidence) for sample in samples]
    if plot:
        from madmoments.views.data_plots import plot_diagram

        plot_diagram(plot, [(s.label, t) for s, t in zip(samples, tables, strict=True)], confidence)
        remark(f"saved {plot}")
    records, sheets = [], []
    for sample, table in zip(samples, tables, strict=True):
        rows = table.reset_index().to_dict("records")
        records += [sample.key | row | {"missing": sample.missing} for row in rows]
        body = [[r["system"], r["statistic"], *cells(r), "*" * bool(r["note"])] for r in rows]
        header = ["system", "statistic", "estimate", "se", f"{confidence * 100:g}% interval", ""]
        notes = reasons({row["statistic"]: row["note"] for row in rows})
        sheets.append(Sheet(sample.heading, header, body, 2, [f"* {note}" for note in notes]))
    if form == "csv":  # its columns are fixed, so the rest goes to standard error
        for sheet in sheets:
            remark("; ".join([sheet.title, *(note.removeprefix("* ") for note in sheet.notes)]))
        keys = (*samples[0].key, "statistic", "n", *ESTIMATE)
        records = [{key: record[key] for key in keys} for record in records]
    print_results(form, records, sheets)

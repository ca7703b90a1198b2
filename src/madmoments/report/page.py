"""The report: one page that holds everything, and asks the network for nothing."""

import base64
import json
from pathlib import Path
from typing import Any

import jinja2
import yaml

from madmoments.output.atomic import write_text
from madmoments.report.final_message import closing_words
from madmoments.report.findings import Findings
from madmoments.report.problems import troubles
from madmoments.report.protocol import protocol
from madmoments.report.provenance import provenance
from madmoments.report.tables import sheet_of
from madmoments.study import files
from madmoments.study.design import Study, View
from madmoments.study.summary.rows import read_summary

_CAPTIONS = {
    "sampling": "A histogram and a normal Q–Q plot of each estimator. The dashed line is the "
    "population value. A histogram covers the bulk, and counts what lies off it; a Q–Q plot "
    "reaches the extremes, of the first 65,536 estimates if there are more.",
    "influence": "The scaled change in a statistic when one point z joins a sample: for one "
    "sample, on average over {samples}, and by the population's influence function. For a "
    "statistic made of quantiles, one sample's steps are a few gaps between neighbouring points. "
    "Their heights are random at any sample size, and only their mean follows the function.",
    "performance": "Each measure, with a band or bar of 1.96 Monte Carlo standard errors.",
    "map": "Each cell names the method with the highest score: a test's power less its size, or "
    "one over the MSE or the relative variance.",
    "zip": "Intervals ranked by their error. With the right coverage, those that miss the truth "
    "begin at the dotted line.",
    "breakdown": "Each statistic's error as more points are replaced. The vertical lines are the "
    "breakdown points.",
}


def write_report(study: Study, findings: Findings | None) -> None:
    summaries = [read_summary(each) for each in study.experiments]
    pairs = list(zip(study.experiments, summaries, strict=True))
    record, config_name = provenance(study), Path(study.config_path).name
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template("audit.html" if findings else "study.html").render(
        study=study,
        findings=findings,
        tables=[sheet_of(view) for view in study.tables if not _is_compared(view, findings)],
        figures=[_figure(view) for view in study.figures],
        protocols=[(each, protocol(study, each, rows)) for each, rows in pairs if not each.serves],
        troubles=[line for each, rows in pairs for line in troubles(each, rows, config_name)],
        provenance=record,
        config=yaml.safe_dump(
            study.config, sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
    )
    write_text(files.REPORT, page)
    write_text(files.PROVENANCE, json.dumps(record, indent=2) + "\n")
    write_text(files.FINAL_MESSAGE, closing_words(study, summaries, findings))


def _is_compared(view: View, findings: Findings | None) -> bool:
    """Whether the audit shows this table already, beside the paper's."""
    return bool(findings and view.title.partition(".")[0] in [t.name for t in findings.tables])


def _figure(view: View) -> dict[str, Any]:
    return {
        "title": view.title or (view.experiment and view.experiment.title) or view.name,
        "is_default": view.is_default,
        "caption": _CAPTIONS[view.kind].format(samples=view.samples),
        "png": base64.b64encode(files.figure_file(view.name, "png").read_bytes()).decode(),
    }

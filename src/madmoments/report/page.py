"""Write `report.html`, one page that holds a study's design, tables and figures.

The figures and the style are embedded, so the page asks the network for nothing and can be sent
as one file. Its layout is in `templates/`.
"""

import base64
import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import jinja2
import yaml

from madmoments.output.atomic import write_text
from madmoments.output.text_table import TextTable
from madmoments.report import opening, origins, symbols
from madmoments.report.final_message import final_message
from madmoments.report.findings import Findings
from madmoments.report.problems import describe_problems
from madmoments.report.protocol import protocol
from madmoments.report.provenance import library_versions, provenance
from madmoments.report.published import published_tables
from madmoments.report.tables import text_table
from madmoments.study import files
from madmoments.study.design import Study, View
from madmoments.study.summary.csv_file import read_summary

# The caption of each kind of figure.
_CAPTIONS = {
    "sampling": "Each estimator has a histogram and a normal Q–Q plot. The dashed line is the "
    "population value. A histogram covers the bulk, and counts what lies off it; a Q–Q plot "
    "reaches the extremes, of the first 65,536 estimates if there are more.",
    "influence": "The curves show the scaled change in a statistic when one point z joins a "
    "sample: for one sample, on average over {samples} samples, and by the population's "
    "influence function. For a "
    "statistic made of quantiles, one sample's steps are a few gaps between neighbouring points. "
    "Their heights are random at any sample size, and only their mean follows the function.",
    "performance": "Each measure has a band or bar of 1.96 Monte Carlo standard errors.",
    "map": "Each cell names the method with the highest score: a test's power less its size, or "
    "one over the MSE or the relative variance.",
    "zip": "The intervals are ranked by their error. With the right coverage, those that miss the "
    "truth begin at the dotted line.",
    "breakdown": "The curves show each statistic's error as more points are replaced by outliers. "
    "The vertical lines are the breakdown points.",
}
_PUBLISHED_ORIGIN = (
    "The experiment's key “published” names these numbers, and madmoments/study/verify/verdicts.py "
    "judges them, as it does for the command “madmoments verify”."
)


class _EmbeddedTable(NamedTuple):
    """A table as the templates show it."""

    text: TextTable
    origin: str  # the config's entry and the code that made it


class _EmbeddedFigure(NamedTuple):
    """A figure as the templates show it."""

    title: str
    caption: str
    origin: str  # the config's entry and the code that made it
    png: str  # the image, in base 64
    is_default: bool  # True if the config did not ask for it


def write_report(study: Study, findings: Findings | None) -> None:
    """Write the page, `provenance.json` and the run's final message.

    The study's summaries, tables and figures must already be written. `findings` are the audit's,
    if the study is the paper's, and the page then leads with the verdicts.
    """
    summaries = [read_summary(experiment) for experiment in study.experiments]
    config_name = Path(study.config_path).name
    protocols = []
    problems = []
    views = [*study.tables, *study.figures]
    for experiment, rows in zip(study.experiments, summaries, strict=True):
        if not experiment.serves:  # the simulations of a null are described with their test
            protocols.append((experiment, protocol(study, experiment, rows)))
        problems += describe_problems(experiment, rows, config_name, study.overrides, views)
    record = provenance(study)
    tables = [
        _EmbeddedTable(text_table(view), origins.table_origin(study, view))
        for view in study.tables
        if not _audit_shows(view, findings)
    ]
    design_text = " ".join(" ".join(paragraphs.values()) for _, paragraphs in protocols)

    page = (
        _templates()
        .get_template("audit.html" if findings else "study.html")
        .render(
            study=study,
            findings=findings,
            opening=opening,
            key=symbols.KEY if findings else symbols.entries_used_in(design_text),
            comparison_origins=_comparison_origins(study, findings) if findings else {},
            script=origins.plain_script() if findings else None,
            tables=tables,
            figures=[_embed(study, view) for view in study.figures],
            protocols=protocols,
            problems=problems,
            published=[_EmbeddedTable(each, _PUBLISHED_ORIGIN) for each in published_tables(study)],
            provenance=record,
            config=yaml.safe_dump(
                study.config, sort_keys=False, allow_unicode=True, default_flow_style=None
            ),
        )
    )
    write_text(files.REPORT, page)
    write_text(files.PROVENANCE, json.dumps(record, indent=2) + "\n")
    write_text(files.FINAL_MESSAGE, final_message(study, summaries, findings))


def prepare_report() -> None:
    """Do now what every report needs, so that a job forked from this process need not."""
    for name in _templates().list_templates():
        _templates().get_template(name)
    library_versions()


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,  # titles and error messages are the user's text, and must stay text
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def _audit_shows(view: View, findings: Findings | None) -> bool:
    """Return whether the audit already shows this table, beside the paper's printed values."""
    if not findings:
        return False
    return any(table.name == _name_in_paper(view) for table in findings.tables)


def _name_in_paper(view: View) -> str:
    """Return "Table 2" for a table whose title begins "Table 2."."""
    return view.title.partition(".")[0]


def _comparison_origins(study: Study, findings: Findings) -> dict[str, str]:
    """Say what made each of the audit's tables, by the table's name."""
    views = {_name_in_paper(view): view for view in study.tables}
    return {
        table.name: origins.comparison_origin(study, table.name, views.get(table.name))
        for table in findings.tables
    }


def _embed(study: Study, view: View) -> _EmbeddedFigure:
    experiment_title = view.experiment.title if view.experiment else ""
    return _EmbeddedFigure(
        title=view.title or experiment_title or view.name,
        caption=_CAPTIONS[view.kind].format(samples=view.samples),
        origin=origins.figure_origin(study, view),
        png=base64.b64encode(files.figure_file(view.name, "png").read_bytes()).decode(),
        is_default=view.is_default,
    )

import re
from contextlib import chdir
from dataclasses import replace
from html.parser import HTMLParser
from urllib.parse import unquote

from madmoments.report import origins
from madmoments.report.figures import write_figure
from madmoments.report.findings import Findings
from madmoments.report.page import write_report
from madmoments.report.tables import write_table
from madmoments.study.files import PACKAGE

CONFIG = """
title: &odd "<b>&_%$ and $x^$"
aims: *odd
replications: 300
experiments:
  e:
    title: *odd
    distributions: [{name: t, df: [1, 5]}]
    sample_sizes: [20, 40]
    statistics: [psi3, kurtosis]
"""


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.texts = set(), [], []
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for key, value in attrs if key in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


def render(project):
    study = project.compute()
    with chdir(project.folder):
        for view in study.tables:
            write_table(view)
        for view in study.figures:
            write_figure(view)
        write_report(study, None)
    return study


def test_a_studys_page_is_self_contained_and_its_title_stays_text(project):
    study = render(project.write(CONFIG))
    text = (project.folder / "results/report.html").read_text("utf-8")
    page = Page(text)
    assert "<b>&_" not in text
    assert page.texts.count(study.title) >= 4
    assert {"Aims", "Data", "Estimands", "Methods", "Measures"} <= set(page.texts)
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert "script" not in page.tags
    assert "reproduce" not in text
    assert "Ψ, ψ" in page.texts  # the key explains the symbols in use, and no others
    assert "Γ, γ" not in page.texts
    assert text.count("Config: experiments.e in study.yaml") == 2  # the table and the figure
    latex = (project.folder / "results/e.tex").read_text("utf-8")
    assert r"\textless{}b\textgreater{}\&\_\%\$ and \$x\textasciicircum{}\$" in latex


def test_figures_survive_when_everything_fails(project):
    project.write("def f(x): raise ValueError('<no>')", "mine.py")
    project.write("""
        replications: 5
        experiments:
          e:
            distributions: norm
            contamination: {fraction: [0, 1], value: 3}
            sample_sizes: 2
            statistics: [psi4, median]
            estimators: {own: "mine.py:f"}
            intervals: true
        figures:
          a: {kind: sampling, statistics: psi4}
          b: {kind: zip}
          c: {kind: performance}
          d: {kind: breakdown}
          e: {kind: influence}
    """)
    render(project)
    assert len(list(project.folder.glob("figures/*.pdf"))) == 5
    text = (project.folder / "results/report.html").read_text("utf-8")
    assert "&lt;no&gt;" in text
    for name in "abcde":
        assert f"Config: figures.{name} and experiments.e in study.yaml" in text
    assert "f in mine.py" in text
    code = set(re.findall(r"madmoments/([\w/]+(?:\.py)?)", text))
    assert "report/figures/zip.py" in code
    assert [path for path in code if not (PACKAGE / path).exists()] == []


def test_the_audits_page_holds_the_plain_script_or_says_where_it_is(project, checkout, monkeypatch):
    study = project.write("""
        replications: 5
        experiments: {e: {distributions: norm, sample_sizes: 5, statistics: [mean]}}
    """).compute()
    monkeypatch.chdir(project.folder)

    def audit_page():
        write_report(replace(study, tables=[], figures=[]), Findings([], [], [], [], [], [], []))
        return Page((project.folder / "results/report.html").read_text("utf-8"))

    script = (checkout / "scripts/paper_on_one_page.py").read_text("utf-8")
    (link,) = [link for link in audit_page().links if link.startswith("data:text/x-python")]
    assert unquote(link.partition(",")[2]) == script

    monkeypatch.setattr(origins, "PACKAGE", project.folder / "lib/site-packages/madmoments")
    page = audit_page()
    assert not any(link.startswith("data:text") for link in page.links)
    assert "does not include the script" in "".join(page.texts)

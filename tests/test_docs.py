"""The manual's examples run, the output that it quotes is real, and its links lead somewhere."""

import re
import runpy
import shlex
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.spatial.distance import pdist

from madmoments.output.atomic import write_text
from madmoments.pipeline.jobs.simulation import export_samples
from madmoments.report.figures import write_figure
from madmoments.report.page import write_report
from madmoments.report.tables import write_table
from madmoments.study.files import PLAN

# A fenced block, and the name of its file if the sentence before it ends "as `NAME`:".
BLOCK = re.compile(r"(?:as\s`([^`]+)`:\n\n)?```(\w+)\n(.*?)```", re.DOTALL)


def blocks(page, language):
    found = BLOCK.findall(page.read_text("utf-8"))
    return [text for _, each_language, text in found if each_language == language]


@pytest.fixture
def without_snakemake(monkeypatch, project):
    """Make `madmoments run` call the jobs' own code in this process, because Snakemake is slow."""
    folder_type = type(project)

    def launch(config, out, cores, *, slurm, options, overrides):
        study = folder_type(out.resolve()).compute(str(config.resolve()), **overrides)
        with chdir(out):
            for target in map(Path, options):  # results/EXPERIMENT/samples/SCENARIO.csv
                (experiment,) = (each for each in study.experiments if each.name == target.parts[1])
                export_samples(experiment, target.stem)
            if not options:
                for table in study.tables:
                    write_table(table)
                for figure in study.figures:
                    write_figure(figure)
                write_report(study, findings=None)
                write_text(PLAN, '{"leftovers": []}')
        return 0

    monkeypatch.setattr("madmoments.cli.run.launch", launch)


@pytest.fixture
def shell(command, project, monkeypatch, capsys, without_snakemake):
    """Give a function that runs one command of a guide in this process, and returns its output."""

    def run(line):
        match shlex.split(line):
            case [".", ".venv/bin/activate"]:
                pass  # the tests already run in that environment
            case ["madmoments", *arguments, ">", name]:
                project.write(command(*arguments)[0], name)
            case ["madmoments", *arguments]:
                return command(*arguments)[0]
            case ["python", "-c", code]:
                exec(code, {})
            case ["python", script, *arguments]:
                monkeypatch.setattr(sys, "argv", [script, *arguments])
                runpy.run_path(script, run_name="__main__")
            case _:
                pytest.fail(f"cannot run: {line}")
        return capsys.readouterr().out

    return run


@pytest.fixture
def follow(shell, project, checkout):
    """Give a function that follows a guide from top to bottom, and returns all that was printed.

    It saves each block that has a file name, and runs each `sh` block. A `text` block must quote
    what the last `sh` block printed, with a line "…" wherever it leaves lines out. Each figure on
    the page must be one that the commands drew.
    """

    def follow_guide(name):
        page = (checkout / "docs" / name).read_text("utf-8")
        outputs = []
        for file_name, language, text in BLOCK.findall(page):
            if file_name:
                project.write(text, file_name)
            elif language == "sh":
                # A command ends at the first line break that is neither escaped nor within quotes.
                lines = re.findall(r'(?:"[^"]*"|.)+', text.replace("\\\n", ""))
                outputs.append("".join(shell(line) for line in lines))
            else:
                assert language == "text", f"neither a file, a command nor its output: {text}"
                unread = outputs[-1]
                for passage in filter(None, text.split("…\n")):
                    assert passage in unread
                    unread = unread.partition(passage)[2]
        drawn = {path.name for path in project.folder.rglob("*.png")}
        assert set(re.findall(r"\(figures/(.*?)\)", page)) <= drawn
        return "".join(outputs)

    return follow_guide


def test_the_guide_to_analysing_a_file(follow, project):
    printed = follow("tutorial.md")
    rejected = re.search("(.*): the family is rejected", printed)[1].split(", ")
    fitted = re.findall(r"^(\w+) +\d+\.\d\d +\d+\.\d\d +\d", printed, re.MULTILINE)
    assert set(fitted) - set(rejected) == {"pareto"}
    shapes = pd.read_csv(project.folder / "fits.csv").query("parameter == 'b'")
    assert shapes["group"].tolist() == ["north", "south"]
    assert ((shapes["estimate"] - 1.5).abs() < 3 * shapes["se"]).all()


def test_the_guide_to_extending_the_study(follow):
    follow("extend.md")
    mean_difference = runpy.run_path("gini.py")["mean_difference"]
    sample = np.random.default_rng(1).normal(size=9)
    assert mean_difference(sample) == pytest.approx(pdist(sample[:, None]).mean())


def test_the_reviewers_guide(follow, project, checkout):
    # To save time, the config keeps only Table 2, whose samples depend on no other experiment.
    paper = yaml.safe_load((checkout / "config.yaml").read_text("utf-8"))
    table2_only = paper | {
        "audit": False,
        "experiments": {"cauchy": paper["experiments"]["cauchy"]},
        "tables": {"table2": paper["tables"]["table2"]},
        "figures": {},
    }
    project.write(yaml.safe_dump(table2_only), "config.yaml")
    for name in ("results/table2.csv", "scripts/paper_on_one_page.py"):
        project.write((checkout / name).read_text("utf-8"), name)
    follow("review.md")


@pytest.mark.parametrize("name", ["README.md", "docs/studies.md", "docs/plugins.md"])
def test_the_example_studies_run(project, checkout, name):
    project.write("\n".join(blocks(checkout / name, "python")), "mine.py")
    configs = blocks(checkout / name, "yaml")
    assert configs
    for config in configs:
        experiment = project.write(config).compute(replications=200).experiments[-1]
        summary = project.summary(experiment.name)
        # A function that states only its `kind` has no truth, and so is judged by its variance.
        no_truth = re.findall(r"(\w+): {function:(?!.*estimates).*kind:", config)
        is_without_truth = summary["method"].isin(no_truth)
        assert summary["n_variance"][is_without_truth].notna().all()
        assert summary["rejection" if experiment.test else "bias"][~is_without_truth].notna().all()


def test_links_lead_somewhere(checkout):
    for page in [checkout / "README.md", *checkout.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / (path or page.name)
            assert target.exists(), (page, path)
            if anchor:
                headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                slugs = [
                    re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings
                ]
                assert anchor in slugs, page

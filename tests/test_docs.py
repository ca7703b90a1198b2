import re
import shlex
import subprocess
import sys

import pandas as pd
import pytest


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def test_the_tutorials_commands_run(command, project, checkout):
    page, printed = checkout / "docs/tutorial.md", ""
    for block in blocks(page, "sh"):
        program, *arguments = shlex.split(block.replace("\\\n", ""))
        if program == "python":
            subprocess.run([sys.executable, *arguments], check=True)
        elif ">" in arguments:
            project.write(command(*arguments[:-2])[0], arguments[-1])
        else:
            printed += command(*arguments)[0]
    assert "delta2, gamma3, gamma4, l2, tau3, tau4, mean: tails too heavy" in printed
    assert "pareto fits best by AIC." in printed
    for line in "".join(blocks(page, "text")).replace("…", "").splitlines():
        assert line in printed
    figures = re.findall(r"\(figures/(.*?)\)", page.read_text("utf-8"))
    assert {path.name for path in project.folder.glob("*.png")} == set(figures)
    shapes = pd.read_csv(project.folder / "fits.csv").query("parameter == 'b'")
    assert shapes["group"].tolist() == ["north", "south"]
    assert ((shapes["estimate"] - 1.5).abs() < 3 * shapes["se"]).all()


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

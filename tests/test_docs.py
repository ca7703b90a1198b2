import os
import re
import subprocess
import sys
from pathlib import Path

import pandas as pd


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def test_the_tutorials_commands_run(project, checkout):
    script = "\n".join(blocks(checkout / "docs/tutorial.md", "sh"))
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    out = subprocess.check_output(["sh", "-ec", script], cwd=project.folder, env=os.environ | path)
    assert "delta2, gamma3, gamma4, l2, tau3, tau4, mean: tails too heavy" in out.decode()
    assert {path.name for path in project.folder.glob("*.png")} == {"diagram.png", "fit.png"}
    shapes = pd.read_csv(project.folder / "fits.csv").query("parameter == 'b'")
    assert shapes["group"].tolist() == ["north", "south"]
    assert ((shapes["estimate"] - 1.5).abs() < 3 * shapes["se"]).all()


def test_the_example_studies_run(project, checkout):
    page = checkout / "docs/studies.md"
    project.write("\n".join(blocks(page, "python")), "mine.py")
    configs = blocks(page, "yaml")
    assert len(configs) == 3
    for config in configs:
        (experiment,) = project.write(config).compute(replications=50).experiments
        assert project.summary(experiment.name)["bias"].notna().all()


def test_links_lead_somewhere(checkout):
    for page in [checkout / "README.md", *checkout.glob("docs/*.md")]:
        for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / (path or page.name)
            assert target.exists(), (page, path)
            if anchor:
                headings = re.findall("^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                assert anchor in [each.lower().replace(" ", "-") for each in headings], page

"""A user's study cannot overwrite the results that the repository commits."""

import pytest

from madmoments.errors import InputError
from madmoments.pipeline.launcher import locations
from madmoments.study.config.unroll import read_config

CONFIG = """
replications: 20
experiments:
  e: {distributions: cauchy, sample_sizes: [10], statistics: median}
"""


@pytest.mark.parametrize(
    "view", ["tables: {Table1: {experiment: e}}", "figures: {outliers: {experiment: e}}"]
)
def test_only_the_papers_config_writes_its_results_in_the_clone(
    project, checkout, monkeypatch, view
):
    mine = read_config(project.write(CONFIG + view).folder / "study.yaml")
    monkeypatch.chdir(project.folder)
    locations.spare_committed_results(mine)
    monkeypatch.chdir(checkout)
    locations.spare_committed_results(read_config(checkout / "config.yaml"))
    with pytest.raises(InputError, match=r"overwrite the paper's committed.*--out"):
        locations.spare_committed_results(mine)


def test_the_papers_config_with_an_override_needs_another_folder(project, checkout, monkeypatch):
    reseeded = read_config(checkout / "config.yaml", {"seed": 2})
    monkeypatch.chdir(project.folder)
    locations.spare_committed_results(reseeded)
    monkeypatch.chdir(checkout)
    with pytest.raises(InputError, match=r"overrides seed .*--out"):
        locations.spare_committed_results(reseeded)

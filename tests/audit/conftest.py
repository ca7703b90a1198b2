import pytest


@pytest.fixture(scope="session")
def paper_run(new_project, checkout):
    project = new_project()
    return project, project.compute(checkout / "config.yaml")


@pytest.fixture
def study(paper_run, monkeypatch):
    """The paper's study, with its results in the working folder."""
    monkeypatch.chdir(paper_run[0].folder)
    return paper_run[1]

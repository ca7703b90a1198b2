import pytest

import madmoments.audit.run  # noqa: F401 (importing it registers every check)
from madmoments.audit.evidence import Evidence

_SIMULATED = {}
_FITTED = {}


@pytest.fixture(scope="session")
def paper_run(new_project, checkout):
    project = new_project()
    return project, project.compute(checkout / "config.yaml")


@pytest.fixture
def study(paper_run, monkeypatch):
    """The paper's study, with its results in the working folder."""
    monkeypatch.chdir(paper_run[0].folder)
    return paper_run[1]


@pytest.fixture
def simulated_once(monkeypatch):
    """Shares the audit's own simulations among the tests that use seed 1 and the real moments."""
    start = Evidence.__init__

    def sharing(evidence, *arguments):
        start(evidence, *arguments)
        evidence._simulated_ratios = _SIMULATED
        evidence._simulated_fits = _FITTED

    monkeypatch.setattr(Evidence, "__init__", sharing)

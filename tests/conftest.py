"""Fixtures that all tests share. The main one is `project`, a folder in which to run a study."""

import gc
import signal
import subprocess
import sys
import textwrap
import time
from contextlib import chdir
from pathlib import Path

import pandas as pd
import pytest

from madmoments.cli.main import main
from madmoments.pipeline.jobs.simulation import simulate
from madmoments.pipeline.processes import collect_garbage_rarely
from madmoments.pipeline.snakefile.session import try_plugins
from madmoments.study.config.unroll import read_config
from madmoments.study.simulation.parallel import Watch
from madmoments.study.store.shards import all_shards
from madmoments.study.store.superseded import set_aside_unwanted
from madmoments.study.summary.csv_file import summarise

# A shell's background job ignores Ctrl-C, and the commands under test would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)
collect_garbage_rarely()

# These files and folders take longest. They start first, so that no core waits idle at the end.
# A folder that is named here stays with one worker, because its files share costly fixtures.
SLOWEST_FIRST = [
    "tests/audit/",
    "tests/test_shipped_studies.py",
    "tests/pipeline/test_reruns.py",
    "tests/test_paper.py",
    "tests/pipeline/test_faults.py",
    "tests/pipeline/test_snakemake.py",
    "tests/test_released.py",
    "tests/report/test_page.py",
    "tests/test_docs.py",
]


def pytest_collection_modifyitems(items):
    """Order the tests, and group those that `--dist loadgroup` must give to the same worker."""
    ranks = {}
    for item in items:
        file = item.nodeid.partition("::")[0]
        group = next((name for name in SLOWEST_FIRST if file.startswith(name)), file)
        item.add_marker(pytest.mark.xdist_group(group))
        ranks[item] = SLOWEST_FIRST.index(group) if group in SLOWEST_FIRST else len(SLOWEST_FIRST)
    items.sort(key=ranks.get)


def pytest_collection_finish():
    """Spare later garbage collections the modules and tests, which all live until the end."""
    gc.freeze()


class Project:
    """A throw-away folder with a study in it."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)

    def write(self, text, name="study.yaml"):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(textwrap.dedent(text), encoding="utf-8")
        return self

    def edit(self, old, new, name="study.yaml"):
        text = (self.folder / name).read_text(encoding="utf-8")
        assert old in text
        return self.write(text.replace(old, new), name)

    def compute(self, config="study.yaml", workers=1, **overrides):
        """Simulate and summarise by the jobs' own code, but without Snakemake, which is slow."""
        with chdir(self.folder):
            study = read_config(Path(config), overrides)
            for experiment in study.experiments:
                try_plugins(study, experiment)
                set_aside_unwanted(experiment)
                watch = Watch(config, experiment.name, study.time_limit)
                simulate(experiment, all_shards(experiment), workers, watch)
                summarise(experiment)
        return study

    def start(self, *arguments, **options):
        """Start the real command in its own process group, and return the process."""
        return subprocess.Popen(
            [sys.executable, "-m", "madmoments", *arguments],
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            start_new_session=True,
            **options,
        )

    def run(self, *arguments, status=0, **options):
        """Run the real command, check its exit status, and return its stdout and stderr."""
        with self.start(*arguments, **options) as process:
            out, err = process.communicate(timeout=900)
        assert process.returncode == status, out + err
        return out, err

    def estimates(self, experiment="e"):
        table = pd.read_parquet(self.folder / "results" / experiment / "estimates")
        return table.sort_values(["scenario", "replication"], ignore_index=True)

    def summary(self, experiment="e"):
        return pd.read_csv(self.folder / "results" / experiment / "summary.csv")

    def calls(self):
        """Count the calls of a plug-in that adds a character to the file `calls` each time."""
        return (self.folder / "calls").stat().st_size

    def shards(self, experiment="e"):
        """Map the name of each shard to the time at which it was written."""
        paths = (self.folder / "results" / experiment / "estimates").glob("*.parquet")
        return {path.name: path.stat().st_mtime_ns for path in paths}


@pytest.fixture(scope="session")
def new_project(tmp_path_factory):
    """Give a function that makes projects, by default with a name that a shell would misread."""
    return lambda name="a b's $HOME": Project(tmp_path_factory.mktemp("project") / name)


@pytest.fixture
def project(new_project):
    return new_project()


@pytest.fixture(scope="session")
def wait_until():
    """Give a function that waits for a condition, and fails after two minutes."""

    def wait(condition):
        deadline = time.monotonic() + 120
        while not condition():
            assert time.monotonic() < deadline
            time.sleep(0.05)

    return wait


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parents[1]


@pytest.fixture
def command(capsys, monkeypatch, project):
    """Give a function that runs the command line in this process, and returns what it printed."""
    monkeypatch.chdir(project.folder)

    def call(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["madmoments", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsys.readouterr()
        assert ended.value.code == status, out + err
        return out, err

    return call


@pytest.fixture(scope="session")
def maize():
    """Darwin's differences in height between crossed and self-fertilised plants."""
    return [-67, -48, 6, 8, 14, 16, 23, 24, 28, 29, 41, 49, 56, 60, 75]

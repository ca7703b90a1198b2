"""After any fault, the same command carries on and ends with the same results."""

import os
import re
import signal
import time
from contextlib import suppress

import pandas as pd
import psutil
import pytest

CONFIG = """
replications: 120
shard_size: 10
experiments:
  e: {distributions: cauchy, sample_sizes: [10], estimators: {top: "mine.py:top"}}
"""
# Once three shards are finished, a marker file brings on its fault.
CODE = """
import os, resource, signal, time
from pathlib import Path

def top(x):
    if len(list(Path("results/e/estimates").glob("*.parquet"))) >= 3:
        while Path("hang").exists():
            Path("hanging").touch()
            time.sleep(0.05)
        if Path("die").exists():
            os.kill(os.getpid(), signal.SIGKILL)
        if Path("fill").exists():
            resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
    return x.max()
"""
RUN = ["run", "study.yaml", "--cores=2", "--", "results/e/estimates-index/0.json"]


@pytest.fixture
def project(project):
    return project.write(CONFIG).write(CODE, "mine.py")


@pytest.fixture(scope="module")
def undisturbed(new_project):
    project = new_project().write(CONFIG).write(CODE, "mine.py")
    project.compute()
    return project


def assert_carries_on(project, undisturbed, marker, in_process=True):
    (project.folder / marker).unlink()
    finished = project.shards()
    assert 3 <= len(finished) < 12
    project.compute() if in_process else project.run(*RUN)
    assert finished.items() < project.shards().items()
    pd.testing.assert_frame_equal(project.estimates(), undisturbed.estimates(), check_exact=True)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("kill", "number", "status"),
    [
        (os.killpg, signal.SIGINT, 130),
        (os.killpg, signal.SIGKILL, -signal.SIGKILL),
        (os.kill, signal.SIGKILL, -signal.SIGKILL),
    ],
    ids=["ctrl-c", "kill-all", "kill-the-command"],
)
def test_an_interrupted_run(project, undisturbed, wait_until, kill, number, status):
    # The overrides repeat the config's values, so the estimates stay comparable.
    arguments = ["run", "--seed=1", *RUN[1:], "--config", "shard_size=10"]
    with project.write("", "hang").start(*arguments) as process:
        wait_until((project.folder / "hanging").exists)
        family = psutil.Process(process.pid).children(recursive=True)
        kill(process.pid, number)
        _, err = process.communicate(timeout=120)
    assert process.returncode == status
    assert "Traceback" not in err
    assert "Warning" not in err
    assert "memory" not in err
    assert ("Interrupted. The same command carries on" in err) == (number == signal.SIGINT)
    wait_until(lambda: all(map(is_gone, family)))
    if number == signal.SIGINT:
        assert re.search(
            r"top had spent .* in replication (\d+) .* replay .* e cauchy-n10 \1 "
            r"--config shard_size=10 --seed 1\n",
            err,
        )
        assert not (project.folder / ".madmoments/lock").read_text()
    assert_carries_on(project, undisturbed, "hang", in_process=(kill, status) != (os.killpg, -9))


def test_no_process_but_the_command_acts_on_ctrl_c_at_any_moment(project, undisturbed):
    reached = set()
    with project.start(*RUN) as process:
        while process.poll() is None:
            for other in psutil.Process(process.pid).children(recursive=True):
                with suppress(psutil.NoSuchProcess):
                    other.send_signal(signal.SIGINT)
                    reached.add(other.pid)
            time.sleep(0.02)
        _, err = process.communicate(timeout=120)
    assert len(reached) >= 5  # Snakemake, the warm process, a job and two workers
    assert process.returncode == 0, err
    assert "Traceback" not in err
    pd.testing.assert_frame_equal(project.estimates(), undisturbed.estimates(), check_exact=True)


@pytest.mark.parametrize(
    ("marker", "cause"), [("die", "madmoments replay"), ("fill", "disk is full")]
)
def test_a_dead_worker_or_a_full_disk(project, undisturbed, marker, cause):
    _, err = project.write("", marker).run(*RUN, status=1)
    assert err.count(cause) == 1
    assert len(re.findall("^Error: ", err, re.MULTILINE)) == 1
    assert "Traceback" not in err
    assert ("same command" in err) == (marker == "fill")
    assert_carries_on(project, undisturbed, marker)


def test_a_folder_in_use_is_refused_and_a_long_run_shows_progress(project, wait_until):
    with project.write("", "hang").start(*RUN) as first:
        try:
            wait_until((project.folder / "hanging").exists)
            _, refusal = project.run(*RUN, status=1)
            shown = ""
            while "/120" not in shown:  # the bar appears after a few seconds
                character = first.stderr.read(1)
                assert character
                shown += character
        finally:
            (project.folder / "hang").unlink()
        _, progress = first.communicate(timeout=120)
    assert "another run is using this folder" in refusal
    assert first.returncode == 0
    assert "120/120" in progress

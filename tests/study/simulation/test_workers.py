"""The user's code is named when it ends its process, and none of its processes outlives a run."""

import os
import subprocess
import sys
from contextlib import suppress

import psutil
import pytest

from madmoments.errors import InputError
from madmoments.study.config.unroll import read_config

CONFIG = """
replications: 2
experiments:
  e: {distributions: norm, sample_sizes: [5], estimators: {top: "mine.py:top"}}
"""
CODE = """
import ctypes, os, subprocess
from pathlib import Path

def start_child(**options):
    child = subprocess.Popen(["sleep", "300"], **options)
    with Path(__file__).with_name("children").open("a") as file:
        print(child.pid, file=file)

{on_loading}

def top(x):
    {on_calling}
    return x.max()
"""


def with_code(project, on_loading="", on_calling=""):
    code = CODE.format(on_loading=on_loading, on_calling=on_calling)
    return project.write(CONFIG).write(code, "mine.py")


def assert_all_end(process_ids, wait_until):
    def has_ended(process_id):
        with suppress(psutil.NoSuchProcess):
            return psutil.Process(int(process_id)).status() == psutil.STATUS_ZOMBIE
        return True

    assert process_ids
    wait_until(lambda: all(map(has_ended, process_ids)))


@pytest.mark.parametrize(
    ("on_calling", "message"),
    [
        ("start_child()", None),
        ("start_child(); os._exit(3)", r"top ended its process \(exit status 3\).* --seed 2 "),
        ("start_child(start_new_session=True); os.wait()", "top passed the time_limit"),
    ],
    ids=["normal-end", "crash", "hang"],
)
def test_no_child_of_a_plugin_outlives_the_work(project, wait_until, on_calling, message):
    with_code(project, "start_child()", on_calling)
    if message:
        with pytest.raises(InputError, match=message):
            project.compute(seed=2, time_limit=0.3 if "wait" in on_calling else 60)
    else:
        project.compute()
    assert_all_end((project.folder / "children").read_text().split(), wait_until)


def test_a_killed_parent_leaves_no_worker_and_no_child(wait_until):
    program = """
import ctypes, os, subprocess
from madmoments.study.simulation.workers import running_workers

def hang():
    child = subprocess.Popen(["sleep", "300"])
    print(os.getpid(), child.pid, flush=True)
    ctypes.PyDLL(None).sleep(300)  # no other thread of the worker can run meanwhile

with running_workers(2, set_up=lambda number: None) as workers:
    workers[0].call(hang)
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as parent:
        process_ids = parent.stdout.readline().split()
        process_ids += [child.pid for child in psutil.Process(parent.pid).children()]
        parent.kill()
    assert len(process_ids) >= 4
    assert_all_end(process_ids, wait_until)


@pytest.mark.parametrize(
    ("fault", "cause"), [("os._exit(0)", "exit status 0"), ("os.kill(os.getpid(), 1)", "SIGHUP")]
)
def test_a_file_that_dies_while_the_config_is_read_is_named(project, fault, cause):
    with_code(project, f"assert os.getpid() != {os.getpid()}; {fault}")
    with pytest.raises(InputError, match=rf"mine.py ended its process \({cause}\) while it loaded"):
        read_config(project.folder / "study.yaml")


def test_a_file_that_dies_only_when_it_loads_again_is_named(project):
    with_code(project, "if os.path.exists('seen'): os._exit(4)\nos.mkdir('seen')")
    with pytest.raises(InputError, match=r"mine.py ended its process \(exit status 4\) while it"):
        project.compute()


def test_a_slow_load_does_not_count_against_the_time_limit(project):
    with_code(project, "import time; time.sleep(0.3 if os.path.exists('results') else 0)")
    (project.folder / "results").mkdir()
    project.compute(time_limit=0.15)
    assert project.summary()["failures"].tolist() == [0]

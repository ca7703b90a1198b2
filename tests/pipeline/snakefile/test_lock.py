"""Only one run at a time uses a folder."""

import fcntl
import os
import socket

import pytest

from madmoments.errors import InputError
from madmoments.pipeline.snakefile.lock import claim_folder, clear_stale_lock

CONFIG = """
replications: 20
experiments:
  e: {distributions: cauchy, sample_sizes: [10], statistics: median}
"""


def test_another_hosts_lock_is_respected_until_it_is_unlocked(project, monkeypatch):
    monkeypatch.chdir(project.write("node7 4321", ".madmoments/lock").folder)
    with pytest.raises(InputError, match=r"process 4321 on node7.*--unlock"):
        claim_folder(unlock=False)
    project.write("theirs.txt", ".snakemake/locks/0.output.lock")
    project.write(CONFIG).run("run", "study.yaml", "--", "--unlock")
    assert (project.folder / ".snakemake/locks/0.output.lock").exists()
    assert not (project.folder / ".madmoments/lock").read_text()


def test_a_plan_that_is_cut_off_does_not_lift_another_hosts_lock(project, monkeypatch):
    project.write('{"audit": fal', ".madmoments/plan.json")
    monkeypatch.chdir(project.write("node7 4321", ".madmoments/lock").folder)
    with pytest.raises(InputError, match="another run"):
        claim_folder(unlock=False)


def test_without_flock_a_live_process_keeps_the_folder(project, monkeypatch):
    def unsupported(*_):
        raise OSError("no locks here")

    monkeypatch.setattr(fcntl, "flock", unsupported)
    monkeypatch.chdir(project.write(f"{socket.gethostname()} 1", ".madmoments/lock").folder)
    with pytest.raises(InputError, match="another run"):
        claim_folder(unlock=False)


def test_only_the_lock_of_an_ended_process_on_this_host_is_cleared(project):
    ended = 2**30  # larger than any process id
    here = socket.gethostname()
    remains = {
        f"{here} {ended}": False,
        f"{here} {os.getpid()}": True,
        f"not-{here} {ended}": True,
    }
    for holder, should_remain in remains.items():
        clear_stale_lock(project.write(holder, ".madmoments/lock").folder)
        assert (project.folder / ".madmoments/lock").read_text() == (
            holder if should_remain else ""
        )

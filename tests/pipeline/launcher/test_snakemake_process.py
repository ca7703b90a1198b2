"""The program that runs Snakemake does not wait for Snakemake's timers at its exit."""

import subprocess
import sys

from madmoments.pipeline.launcher import snakemake_process

STAND_IN = """
import sys, threading
threading.Timer(20, print, ["the timer was awaited"]).start()
sys.exit(7)
"""


def test_a_pending_timer_is_cancelled_and_the_status_is_kept(project):
    project.write(STAND_IN, "snakemake.py")  # without -P, Python looks in the working folder first
    command = [sys.executable, "-m", snakemake_process.__name__]
    ended = subprocess.run(command, cwd=project.folder, capture_output=True, encoding="utf-8")
    assert (ended.returncode, ended.stdout) == (7, "")

"""The command shows one bar for a run's progress, and each cause of its failure once."""

import signal

import pytest

import madmoments as mm
from madmoments.pipeline import inbox
from madmoments.pipeline.failure import one_line_errors
from madmoments.pipeline.launcher.outcome import ProgressBar, raise_cause

CONFIG = "experiments: {e: {distributions: norm, sample_sizes: 5, statistics: mean}}"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(inbox.INBOX_VARIABLE, str(tmp_path))
    return tmp_path


def fail_with(error):
    with pytest.raises(SystemExit), one_line_errors():
        raise error


@pytest.mark.parametrize("is_quiet", [True, False], ids=["local", "cluster"])
def test_each_cause_is_given_once_and_its_consequences_are_not(folder, capsys, is_quiet):
    for error in (MemoryError(), MemoryError(), PermissionError(13, "Denied", "a.csv")):
        fail_with(error)
    inbox.report_failure("Error in rule simulate", inbox.SNAKEMAKE_ERROR)
    with pytest.raises(mm.InputError, match=r"^out of memory.*\nAlso: a.csv: Denied.*ions$"):
        raise_cause(folder, 1, is_quiet)
    assert capsys.readouterr().err == ""


def test_a_failure_is_printed_if_the_inbox_cannot_take_it(folder, capsys, monkeypatch):
    (folder / "file").touch()
    monkeypatch.setenv(inbox.INBOX_VARIABLE, str(folder / "file"))
    fail_with(mm.InputError("no such key"))
    assert capsys.readouterr().err == "Error: no such key\n"


def test_a_job_that_outlives_the_command_says_nothing(folder, capsys):
    folder.rmdir()
    fail_with(MemoryError())
    assert capsys.readouterr().err == ""


def test_a_stopped_run_does_not_blame_memory(folder):
    fail_with(MemoryError())
    with pytest.raises(mm.InputError, match=r"^Snakemake was stopped by signal 15") as raised:
        raise_cause(folder, -signal.SIGTERM, is_quiet=True)
    assert "memory" not in str(raised.value)


def test_what_snakemake_has_printed_is_not_repeated(folder):
    inbox.report_failure("No rule to produce x", inbox.SNAKEMAKE_ERROR)
    raise_cause(folder, 1, is_quiet=False)
    with pytest.raises(mm.InputError, match="No rule to produce x"):
        raise_cause(folder, 1, is_quiet=True)


def test_snakemakes_own_error_is_shown(project, monkeypatch, capfd):
    config = project.write(CONFIG).folder / "study.yaml"
    monkeypatch.setenv("HOME", str(config / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    with pytest.raises(mm.InputError, match=r"Not a directory.*study\.yaml/home"):
        mm.run_study(config, project.folder)
    assert "Traceback" not in capfd.readouterr().err


def test_the_bar_adds_up_the_jobs_and_counts_a_retried_job_once(folder, capsys):
    inbox.report_planned(900)
    inbox.progress_reporter("e-0")(100)
    retried = inbox.progress_reporter("e-0")
    retried(100)
    retried(200)
    inbox.progress_reporter("e-1")(400)
    ProgressBar(folder, delay=60).close()
    assert capsys.readouterr().err == ""
    ProgressBar(folder, delay=0).close()
    assert "700/900" in capsys.readouterr().err

import multiprocessing
import os
import time

import joblib
import pytest

from madmoments.errors import InputError
from madmoments.study.simulation import workers
from madmoments.study.simulation.calls import Call, record_call
from madmoments.study.simulation.parallel import Watch, run_parallel

IN_MEMORY = Watch(config=None, experiment="e", time_limit=None, notes_folder=None)


@pytest.mark.parametrize("start_method", ["fork", "spawn"])
def test_closures_run_through_joblib_in_workers_that_then_end(monkeypatch, start_method):
    monkeypatch.setattr(workers, "START_METHOD", start_method)
    loops = []
    start_loop = joblib.Parallel.__call__

    def count_loop(parallel, tasks):
        loops.append(parallel)
        return start_loop(parallel, tasks)

    monkeypatch.setattr(joblib.Parallel, "__call__", count_loop)
    tasks = [lambda k=k: (k * k, os.getpid()) for k in range(20)]
    squares, process_ids = zip(*run_parallel(tasks, 2), strict=True)
    assert sorted(squares) == [k * k for k in range(20)]
    assert os.getpid() not in process_ids
    assert len(loops) == 1
    assert not multiprocessing.active_children()


def test_two_tasks_run_at_the_same_time():
    barrier = multiprocessing.get_context("fork").Barrier(2, timeout=60)
    assert sorted(run_parallel([barrier.wait, barrier.wait], 2)) == [0, 1]


def test_an_error_stops_the_other_tasks_and_keeps_its_traceback():
    with pytest.raises(ZeroDivisionError) as caught:
        list(run_parallel([lambda: time.sleep(300), lambda: 1 / 0], 2))
    assert "test_parallel.py" in str(caught.value.__cause__)
    assert not multiprocessing.active_children()


def test_a_caller_that_stops_early_leaves_no_worker():
    results = run_parallel([int, lambda: time.sleep(300)], 2)
    assert next(results) == 0
    results.close()
    assert not multiprocessing.active_children()


def test_a_crash_is_named_without_a_config_or_a_folder(tmp_path, monkeypatch):
    def crash():
        record_call(Call("mine", "norm-n5", 7, 7))
        os._exit(2)

    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError) as caught:
        list(run_parallel([crash, int], 1, IN_MEMORY))
    expected = "e: mine ended its process (exit status 2) in replication 7 of norm-n5"
    assert str(caught.value) == expected
    assert not list(tmp_path.iterdir())


def test_the_source_imports_nothing_from_inside_joblib(checkout):
    for path in (checkout / "src").rglob("*.py"):
        for line in path.read_text("utf-8").splitlines():
            if line.lstrip().startswith("from joblib import "):
                names = line.partition(" import ")[2].split(", ")
                assert set(names) <= set(joblib.__all__), path
            else:
                assert not line.lstrip().startswith(("from joblib", "import joblib")), path

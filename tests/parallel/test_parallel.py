import multiprocessing
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from engine.case.problems import CaseError
from engine.control import Control
from engine.parallel.mapping import DIED, STOPPED, Unfinished, parallel_map, reusing_workers
from tests.parallel import tasks

pytestmark = pytest.mark.usefixtures("two_cores")

ROOT = Path(__file__).parents[2]


def test_thousands_of_items_come_back_in_order_with_progress():
    seen = []
    assert parallel_map(tasks.square, range(5000), Control(seen.append), "Squaring") == [n * n for n in range(5000)]
    done = [progress.done for progress in seen]
    assert done == sorted(done) and (done[0], done[-1]) == (0, 5000)
    assert {(progress.phase, progress.total) for progress in seen} == {("Squaring", 5000)}
    assert len(seen) < 500, "small items travel in batches"
    assert not multiprocessing.active_children()


def test_the_maps_of_one_run_share_their_workers():
    with reusing_workers():
        pids = {pid for _ in range(3) for pid in parallel_map(tasks.pid, range(2), Control())}
        assert len(pids) == 2
    assert not multiprocessing.active_children()


def test_workers_that_were_told_to_stop_are_not_used_again(tmp_path):
    control = Control(cancelled=lambda: len(tasks.pids_in(tmp_path)) == 2)
    with reusing_workers():
        parallel_map(partial(tasks.until_cancelled, tmp_path), range(4), control)
        assert parallel_map(tasks.square, range(3), Control()) == [0, 1, 4]


def test_no_process_starts_for_one_item_or_none():
    assert parallel_map(tasks.pid, [1], Control()) == [os.getpid()]
    assert parallel_map(tasks.pid, [], Control()) == []


def test_a_map_inside_a_worker_stays_in_that_worker():
    assert parallel_map(tasks.nested, range(2), Control()) == [(1, True), (1, True)]


def test_cancel_reaches_running_items_and_keeps_what_they_return(tmp_path):
    control = Control(cancelled=lambda: len(tasks.pids_in(tmp_path)) == 2)
    results = parallel_map(partial(tasks.until_cancelled, tmp_path), range(4), control)
    assert results == ["best of 0", "best of 1", STOPPED, STOPPED]


def test_cancel_on_one_core(one_core, tmp_path):
    control = Control(cancelled=lambda: bool(tasks.pids_in(tmp_path)))
    assert parallel_map(partial(tasks.until_cancelled, tmp_path), range(2), control) == ["best of 0", STOPPED]


def test_the_work_of_a_worker_that_died_is_done_again(tmp_path):
    assert parallel_map(partial(tasks.die_once, tmp_path / "died"), range(99), Control()) == list(range(99))
    assert (tmp_path / "died").exists()


def test_an_item_that_always_kills_its_worker_costs_only_itself():
    assert parallel_map(tasks.die_always, range(99), Control()) == [DIED if n == 30 else n for n in range(99)]


@pytest.mark.parametrize(
    ("item", "kind", "message"), [("case", CaseError, "Bad cell"), ("awkward", RuntimeError, "this and that")]
)
def test_an_exception_ends_all_the_work(item, kind, message):
    with pytest.raises(kind, match=message):
        parallel_map(tasks.fail, ["wait", item], Control())
    assert not multiprocessing.active_children()


def test_workers_that_cannot_start_are_given_up_on(monkeypatch, tmp_path):
    monkeypatch.setenv("PYTHONHOME", str(tmp_path))
    results = parallel_map(tasks.square, range(1000), Control())
    assert all(isinstance(result, Unfinished) for result in results)
    assert "No process could be started" in results[-1].reason


def test_a_killed_parent_leaves_no_worker(tmp_path):
    script = (
        "import functools, pathlib, sys; from engine.control import Control;"
        "from engine.parallel import mapping as parallel;"
        "from tests.parallel import tasks; parallel.cores = lambda: 2;"
        "parallel.parallel_map(functools.partial(tasks.until_cancelled, pathlib.Path(sys.argv[1])), [1, 2], Control())"
    )
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], cwd=ROOT) as parent:
        try:
            tasks.wait_until(lambda: len(tasks.pids_in(tmp_path)) == 2)
        finally:
            parent.kill()
    assert tasks.wait_until(lambda: all(map(tasks.has_ended, tasks.pids_in(tmp_path))), seconds=60)

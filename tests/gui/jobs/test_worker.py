import psutil
import pytest

from gui.jobs import worker
from gui.jobs.worker import Job
from tests.gui.jobs import work as jobs

LONG = 60_000


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_child_that_hears_stop_has_time_to_return_its_best(qtbot, monkeypatch):
    monkeypatch.setattr(worker, "HEAR_MS", LONG)
    job = Job(jobs.until_stopped)
    with qtbot.waitSignal(job.progress, timeout=LONG):
        job.start()
    pid = job.pid
    with qtbot.waitSignal(job.finished, timeout=LONG) as ended:
        job.stop()
    assert ended.args == ["best so far"] and gone(pid)
    assert job._deadline.interval() == worker.WIND_UP_MS


def test_a_child_that_dies_without_breaking_its_pipe_is_reported(qtbot, children_die_unheard):
    job = Job(len, bytes(10_000_000))  # More than a pipe holds, so that sending it would wait for ever.
    with qtbot.waitSignal(job.failed, timeout=LONG) as ended:
        job.start()
    assert "stopped without an answer" in ended.args[0][0].message


@pytest.mark.slow
def test_a_deaf_child_is_killed_with_all_that_it_started(qtbot, monkeypatch):
    monkeypatch.setattr(worker, "HEAR_MS", 10)
    job = Job(jobs.deaf, None)
    with qtbot.waitSignal(job.progress, timeout=LONG) as first:
        job.start()
    pids = (job.pid, first.args[0].done)
    with qtbot.waitSignal(job.killed, timeout=LONG):
        job.stop()
    qtbot.waitUntil(lambda: all(map(gone, pids)))


@pytest.mark.slow
def test_a_fault_in_the_child_is_told_in_words(qtbot):
    job = Job(jobs.divides_by_zero)
    with qtbot.waitSignal(job.failed, timeout=LONG) as ended:
        job.start()
    assert "division by zero" in ended.args[0][0].message and "Traceback" not in ended.args[0][0].message


def test_stop_straight_after_start_ends_the_job(qtbot):
    job = Job(jobs.until_stopped)
    with qtbot.waitSignal(job.killed, timeout=LONG):
        job.start()
        job.stop()
        job.stop()
    assert not job.running and job.pid is None

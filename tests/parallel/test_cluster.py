"""A real Dask scheduler and two workers. Every port, the status pages' too, is on loopback."""

import json
import os
import socket
import subprocess
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from engine import read_case
from engine.case.problems import CaseError
from engine.control import Control
from engine.parallel.mapping import STOPPED, parallel_map
from engine.studies.runs.single import run_case
from engine.workflows.sweep import sweep
from tests.parallel import tasks
from tests.studies.runs.test_blocks import slow_to_stop

ROOT = Path(__file__).parents[2]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    processes, card = [], tmp_path / "scheduler.json"

    def start(*words):
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(ROOT), *sys.path])}
        processes.append(subprocess.Popen([sys.executable, "-m", "dask", *words, *LOOPBACK], env=environment))
        return processes[-1]

    try:
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", card)
        tasks.wait_until(lambda: card.exists() and card.read_text(encoding="utf-8").endswith("}"))
        address = json.loads(card.read_text(encoding="utf-8"))["address"]
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
        workers = [start("worker", address, *options) for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_a_sweep_that_loses_a_worker_equals_the_local_one(cluster, checks):
    case, vary = read_case(checks / "pjm5.xlsx"), {"lines.DE.limit_mw": list(range(180, 300, 5))}
    stopped_at = []

    def stop_a_worker(progress):
        if progress.done and progress.done >= 4 and not stopped_at:
            stopped_at.append(progress.done)
            cluster.workers[0].kill()

    remote = sweep(case, vary, Control(stop_a_worker, scheduler=cluster.address))
    local = sweep(case, vary, Control())
    assert stopped_at[0] < 24 and all(run.verified for run in remote.runs.values())
    pd.testing.assert_frame_equal(remote.tables["Sweep"], local.tables["Sweep"])
    for name, run in local.runs.items():
        pd.testing.assert_frame_equal(remote.runs[name].table("prices"), run.table("prices"))


@pytest.mark.slow
def test_blocks_on_a_cluster_join_into_the_verified_schedule(cluster):
    result = run_case(slow_to_stop(), Control(scheduler=cluster.address))
    assert result.is_whole and result.objective == pytest.approx(11_600) and "2 blocks" in result.message


@pytest.mark.slow
def test_order_errors_and_cancel_on_a_cluster(cluster, tmp_path):
    control = Control(scheduler=cluster.address)
    assert parallel_map(tasks.square, range(3000), control) == [n * n for n in range(3000)]
    with pytest.raises(CaseError, match="Bad cell"):
        parallel_map(tasks.fail, ["case"], control)
    control = Control(cancelled=lambda: len(tasks.pids_in(tmp_path)) == 2, scheduler=cluster.address)
    results = parallel_map(partial(tasks.until_cancelled, tmp_path), range(3), control)
    assert results == ["best of 0", "best of 1", STOPPED]


@pytest.mark.slow
def test_a_killed_program_leaves_no_solve_on_the_cluster(cluster, tmp_path):
    script = (
        "import functools, pathlib, sys; from engine.control import Control;"
        "from engine.parallel import mapping as parallel;"
        "from tests.parallel import tasks; work = functools.partial(tasks.until_cancelled, pathlib.Path(sys.argv[1]));"
        "parallel.parallel_map(work, [1], Control(scheduler=sys.argv[2]))"
    )
    with subprocess.Popen([sys.executable, "-c", script, tmp_path, cluster.address], cwd=ROOT) as program:
        try:
            tasks.wait_until(lambda: tasks.pids_in(tmp_path))
        finally:
            program.kill()
    assert tasks.wait_until(lambda: list(tmp_path.glob("*.stopped")), seconds=60)


@pytest.mark.slow
def test_results_in_hand_survive_the_loss_of_the_scheduler(cluster):
    def stop_the_scheduler(progress):
        if progress.done:
            cluster.scheduler.kill()

    results = parallel_map(tasks.square, range(1000), Control(stop_the_scheduler, scheduler=cluster.address))
    assert results[0] == 0 or results[1] == 1
    assert "was lost" in results[-1].reason


@pytest.mark.slow
def test_an_address_where_nothing_listens():
    pytest.importorskip("distributed")
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(CaseError, match="No Dask scheduler answers"):
            parallel_map(tasks.square, [1], Control(scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}"))


def test_without_dask_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(CaseError, match="pip install distributed"):
        parallel_map(tasks.square, [1], Control(scheduler="unused"))

"""Child processes, as Windows has them."""

import ctypes
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from engine.control import Control
from engine.parallel import process
from engine.parallel.mapping import parallel_map
from tests.parallel import tasks

ROOT = Path(__file__).parents[2]
WINDOWED = """
import os, runpy, sys
from engine.parallel import mapping

for descriptor in (0, 1, 2):
    os.close(descriptor)
sys.stdin = sys.stdout = sys.stderr = None
mapping.cores = lambda: 2
runpy.run_module("gui", run_name="__main__")
"""


def test_workers_that_die_without_breaking_their_pipes_are_given_up_on(two_cores, children_die_unheard):
    polls = iter(range(2000))
    results = parallel_map(tasks.square, range(100), Control(cancelled=lambda: next(polls) < 0))
    assert "No process could be started" in results[-1].reason


def test_a_child_starts_deaf_to_ctrl_c_and_its_parent_hears_it_again(monkeypatch):
    ignoring = []
    kernel = SimpleNamespace(SetConsoleCtrlHandler=lambda handler, ignore: ignoring.append(ignore))
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
    monkeypatch.setattr(process, "sys", SimpleNamespace(platform="win32"))
    with pytest.raises(OSError, match="could not start"), process._interrupts_held():
        assert ignoring == [True]
        raise OSError("could not start")
    assert ignoring == [True, False]


def test_a_child_with_no_streams_can_print(monkeypatch):
    monkeypatch.setattr(process.signal, "signal", lambda *_: None)
    monkeypatch.setattr(process, "_end_with_parent", lambda: None)
    monkeypatch.setattr(sys, "stdout", None)
    written = []
    process._run(lambda pipe: written.append(sys.stdout.write("Łódź")), None)
    sys.stdout.close()
    assert written == [4]


@pytest.mark.slow
def test_a_windowed_program_sweeps_in_child_processes(pjm5, tmp_path):
    words = ["sweep", pjm5, "--vary", "lines.DE.limit_mw=200,300", "--out", tmp_path / "sweep.pdf"]
    assert subprocess.run([sys.executable, "-c", WINDOWED, *words], cwd=ROOT, timeout=300).returncode == 0
    assert (tmp_path / "sweep.pdf").is_file()

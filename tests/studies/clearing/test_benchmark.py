"""The benchmark measures what it says, and does not pass off a bound or a disagreement as a result."""

import sys
from pkgutil import resolve_name

import psutil
import pytest

from benchmarks.answer import Answer
from benchmarks.clearing.devices import DEVICES
from benchmarks.clearing.runs import Ratio, Run, agree
from benchmarks.measure import measure


@pytest.mark.slow
def test_a_process_is_measured_with_its_children_and_ended_with_them():
    child = "import os, time; held = b'x' * 150_000_000; print(os.getpid(), flush=True); time.sleep(600)"
    parent = (
        "import subprocess, sys, time;"
        f"child = subprocess.Popen([sys.executable, '-c', {child!r}], stdout=subprocess.PIPE);"
        "print(int(child.stdout.readline())); time.sleep(0.5)"
    )
    measured = measure([sys.executable, "-c", parent], 60)
    assert measured.exit_status == 0
    assert measured.peak_mb > 150
    try:
        left = psutil.Process(int(measured.output))
        psutil.wait_procs([left], timeout=1)
        assert left.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        pass


def test_a_process_that_overruns_is_ended():
    assert measure([sys.executable, "-c", "import time; time.sleep(600)"], 0.2).exit_status is None


def test_a_mean_with_a_time_limit_in_it_is_a_bound():
    assert str(Ratio.mean([Ratio(2), Ratio(8)])) == "4.00"
    assert str(Ratio.mean([Ratio(2), Ratio(8, at_least=True)])) == ">4.00"
    assert str(Ratio.mean([Ratio(2, at_most=True), Ratio(8, at_least=True)])) == "?4.00"


@pytest.mark.parametrize(("objective", "agreed"), [(-100.5, True), (-101.5, False)])
def test_an_objective_below_the_other_bound_is_a_disagreement(objective, agreed):
    answers = Answer("optimal", -100, -101), Answer("optimal", objective, -102)
    assert agree([Run(None, None, answer) for answer in answers]) is agreed


@pytest.mark.slow
def test_the_command_compares_two_entrants():
    command = [sys.executable, "-m", "benchmarks.clearing", "plain", "--case", "checks/pjm5.xlsx", "--seeds", "1"]
    measured = measure(command, 300)
    assert measured.exit_status == 0
    assert measured.output.count("17,479.90") == 2
    assert "Geometric mean of 1 ratios" in measured.output


def test_each_device_names_a_part_of_the_search_and_can_stand_in_for_it():
    for device in DEVICES.values():
        assert callable(resolve_name(device.place)) == callable(device.off)

"""One case gives one schedule and one set of prices, however it is asked for and whatever the timing."""

import json
from pathlib import Path

import pandas as pd
import pytest

import engine
from engine.control import Control
from engine.studies.clearing.info_gap_curves import info_gap_curves
from engine.studies.clearing.options import CurveOptions, TrainValueOptions
from engine.studies.clearing.train_value import train_value
from engine.studies.overrides import apply
from engine.studies.runs.single import run_case
from engine.workflows.sweep import sweep
from gui.startup import main
from tests.studies.clearing.random_cases import random_case
from tests.studies.clearing.tiny_cases import values

ROOT = Path(__file__).parents[3]
FIRST_TRAIN = ROOT / "sample_cases" / "first_train.xlsx"
CLOSE_ROUTES = ROOT / "tests" / "io" / "fixtures" / "first_train_format_1.xlsx"
"""At a transport cost of 1000, schedules within the gap have peak prices of 144 and 173."""


def assert_same(one, other):
    assert (one.verified, one.objective, one.bound, one.figures) == (True, other.objective, other.bound, other.figures)
    for name, table in one.tables.items():
        pd.testing.assert_frame_equal(table, other.tables[name], check_exact=True)


def solved_in_the_window(case, monkeypatch):
    """On more cores, with a time limit to spare, and with every schedule shown as soon as it is found."""
    with monkeypatch.context() as patch:
        patch.setattr("engine.solving.milp.search.cores", lambda: 3)
        patch.setattr("engine.solving.milp.search._POLL_SECONDS", 0.001)
        patch.setattr("engine.solving.milp.search.REPORT_SECONDS", 0)
        patch.setattr("engine.solving.milp.fallback._PATIENCE", 0)
        return run_case(apply(case, "time_limit_s", 3600), Control(on_schedule=lambda early: None))


def assert_one_answer(case, monkeypatch, capfd, tmp_path):
    result = solved_in_the_window(case, monkeypatch)
    monkeypatch.setattr("engine.solving.milp.search.cores", lambda: 1)
    assert_same(result, next(iter(sweep(case, {"seed": [0, 1]}, Control()).runs.values())))
    assert_same(result, train_value(case, TrainValueOptions(None), Control()).runs["Train"])

    engine.write_case(case, tmp_path / "case.xlsx")
    capfd.readouterr()
    assert main(["solve", str(tmp_path / "case.xlsx"), "--json"]) == 0
    data = json.loads(capfd.readouterr().out)
    assert (data["objective"], data["absolute_gap"]) == (result.objective, abs(result.objective - result.bound))
    assert data["lmp"] == {bus: values(result, "prices", "lmp", bus=bus) for bus in data["lmp"]}
    return result


@pytest.mark.slow
def test_first_train_has_one_answer_in_other_processes_too(two_cores, monkeypatch, capfd, tmp_path):
    case = apply(engine.read_case(FIRST_TRAIN), "batteries.*.transport_cost", 1000)
    assert_one_answer(case, monkeypatch, capfd, tmp_path)


def with_a_train(seed):
    for attempt in range(1000 * seed, 1000 * seed + 1000):
        case = apply(apply(random_case(attempt), "mip_gap", 0.01), "risk", "neutral")
        if any(case.sheet("batteries").column("start_station")) and engine.solve(case).solved:
            return case


@pytest.mark.parametrize("seed", [0, pytest.param(2, marks=pytest.mark.slow)])
def test_seeded_cases_have_one_answer(seed, one_core, monkeypatch, capfd, tmp_path):
    monkeypatch.setattr("engine.solving.stochastic.scenario_search._EXACT_WORK", 0)  # Stop at the gap, as a large one.
    assert_one_answer(with_a_train(seed), monkeypatch, capfd, tmp_path)


@pytest.mark.slow
def test_a_search_that_stops_at_the_gap_repeats_whatever_was_shown(monkeypatch):
    monkeypatch.setattr("engine.solving.stochastic.scenario_search._EXACT_WORK", 0)
    case = apply(engine.read_case(CLOSE_ROUTES), "batteries.*.transport_cost", 1000)
    result = engine.solve(case)
    assert result.absolute_gap > 1
    assert_same(result, solved_in_the_window(case, monkeypatch))


@pytest.mark.slow
def test_a_point_of_the_info_gap_curves_is_the_solve_with_that_beta(checks):
    case = engine.read_case(checks / "small_1.xlsx")
    curves = info_gap_curves(case, CurveOptions(0.01, 1), Control())
    alone = engine.solve(apply(apply(case, "risk", "seeking"), "beta", 0.01))
    assert_same(alone, curves.runs["Opportunity, beta 0.01"])


def test_first_train_is_proved_exactly_and_tells_its_story():
    case = engine.read_case(FIRST_TRAIN)
    result = engine.solve(apply(case, "mip_gap", 0.05))
    assert (result.verified, result.problems, result.figures["shed_mwh"]) == (True, [], 0)
    assert result.absolute_gap < 0.01

    # Spare wind sets the Coast's night price. The train leaves only the two highest hours to the peaking unit.
    assert values(result, "prices", "lmp", bus="Coast")[:6] == pytest.approx([0] * 6)
    assert values(result, "prices", "lmp", bus="City")[16:20] == pytest.approx([55, 110, 110, 55])
    assert values(result, "storage", "bus")[16:20] == ["City"] * 4
    case.sheet("batteries").rows.clear()
    without = engine.solve(case)
    assert values(without, "prices", "lmp", bus="City")[16:20] == pytest.approx([110] * 4)
    for figure in ("total_cost", "mean_lmp", "emissions", "curtailed_mwh"):
        assert result.figures[figure] < without.figures[figure]


@pytest.mark.slow
def test_the_released_first_train_still_opens_and_is_proved_exactly():
    result = engine.solve(engine.read_case(CLOSE_ROUTES))
    assert (result.verified, result.absolute_gap < 0.01) == (True, True)
    assert result.objective == pytest.approx(-561_334.59, abs=0.01)  # What the release found, within 559 of its bound.

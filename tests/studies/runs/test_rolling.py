"""The rolling horizon, on the clearing study."""

import subprocess
import sys
from datetime import datetime, timedelta
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import engine
from engine.control import Control
from engine.studies.overrides import apply
from engine.studies.runs.single import run_case
from engine.workflows.run import check
from tests.studies.clearing.grid_cases import random_grid_case
from tests.studies.clearing.test_real_grid import CHEAP_AND_DEAR, by_rail, out, output
from tests.studies.clearing.tiny_cases import battery, tiny_case, unit, values

LONG = {"long_1.xlsx": -97646.97, "long_2.xlsx": -88733.55}


def rolling(case, step_h, lookahead_h=0):
    return apply(apply(case, "step_h", repr(step_h)), "lookahead_h", repr(lookahead_h))


def rolled(case, step_h, lookahead_h=0):
    result = engine.solve(rolling(case, step_h, lookahead_h))
    assert (result.status, result.violations, result.is_whole) == ("feasible", [], True)
    return result


@pytest.mark.slow
@pytest.mark.parametrize(("workbook", "spans"), [("long_1.xlsx", 3), ("long_1.xlsx", 7), ("long_2.xlsx", 4)])
def test_a_look_ahead_to_the_end_gives_the_one_piece_optimum(checks, workbook, spans):
    case = apply(engine.read_case(checks / workbook), "mip_gap", "1e-6")
    span_h = (case.setting("rail_span_periods") or 1) * (case.setting("period_hours") or 1)
    assert rolled(case, spans * span_h, 100 * span_h).objective == approx(LONG[workbook], rel=2e-5)


@pytest.mark.parametrize("seed", [pytest.param(n, marks=[pytest.mark.slow] * (n >= 4)) for n in range(70)])
def test_no_rolled_run_beats_the_one_piece_optimum_and_each_is_verified(seed):
    case = apply(random_grid_case(seed), "risk", "neutral")
    whole = engine.solve(case)
    span_h = (case.setting("rail_span_periods") or 1) * case.setting("period_hours")
    shifts = any(case.sheet("loads").column("shiftable"))
    is_plain = not (case.sheet("scenarios").rows or shifts or case.setting("emission_cap"))
    for ahead in (seed % 3, 9):
        result = engine.solve(rolling(case, span_h * (1 + seed % 2), span_h * ahead))
        assert result.violations == []
        if result.is_whole and not case.sheet("scenarios").rows:
            assert result.objective >= whole.objective - 1e-3
        if is_plain and ahead == 9 and whole.solved:
            assert result.is_whole and result.objective == approx(whole.objective, rel=1e-6, abs=1e-3)


def test_a_minimum_time_and_a_ramp_carry_over():
    units = [unit("Cheap", 10), unit("Dear", 50, min_mw=10, min_up_h=4, ramp_down_mw_h=25, initial_h=-9)]
    assert output(rolled(tiny_case([170, 90, 90, 90, 90, 90], units=units), 1), "Dear") == approx(
        [70, 45, 20, 10, 0, 0]
    )


def test_a_part_used_daily_limit_carries_over_and_ends_with_its_day():
    units = [unit("Hydro", 0, daily_energy_mwh=900), unit("Dear", 50)]
    result = rolled(tiny_case([100] * 6, {"period_hours": 6}, units=units), 6)
    assert output(result, "Hydro") == approx([100, 50, 0, 0, 100, 50])


def test_a_window_has_the_caps_share_less_what_was_emitted():
    units = [unit("Coal", 10, emission_linear=1), unit("Dear", 50)]
    result = rolled(tiny_case([10, 90, 90], {"emission_cap": 150}, units=units), 1)
    assert output(result, "Coal") == approx([10, 90, 50])


def test_a_unit_is_not_started_too_near_an_outage_that_the_window_cannot_see():
    units = [unit("Cheap", 10, min_mw=5, min_up_h=3, initial_h=-1), unit("Dear", 50)]
    result = rolled(tiny_case([0, 50, 50, 50], units=units, outages=[out("unit", "Cheap", 4)]), 1)
    assert output(result, "Cheap") == approx([0, 0, 0, 0])


def test_a_train_sets_off_in_time_and_a_journey_runs_across_seams():
    case = by_rail(train={"end_station": "East", "transport_cost": 1}, track={"travel_h": 3})
    result = rolled(case, 1)
    assert values(result, "routes", "to_station") == ["West", "West", "East", "East", "East"]
    assert result.figures["transport_cost"] == approx(3)


def test_an_earlier_window_ends_as_near_the_final_energy_as_it_can():
    case = tiny_case([10] * 3, units=CHEAP_AND_DEAR, batteries=[battery(bus="A", final_mwh=18)])
    assert values(rolled(case, 1), "storage", "energy_mwh") == approx([10, 18, 18])


def test_make_whole_is_settled_once_over_the_whole_horizon():
    units = [unit("Cheap", 10), unit("Mid", 20, max_mw=50, no_load_cost=100), unit("Dear", 50)]
    result = rolled(tiny_case([120, 180], units=units), 1)
    assert result.figures["make_whole"] == 0 and result.table("windows")["first"].tolist() == [1, 2]


def dated(demand, **tables):
    hours = [datetime(2025, 3, 1) + timedelta(hours=hour) for hour in range(len(demand))]
    return tiny_case(demand, profiles={"period": hours}, **{"units": CHEAP_AND_DEAR, **tables})


@pytest.mark.parametrize("units", [CHEAP_AND_DEAR, [unit("Cheap", 10, max_mw=300, ramp_up_mw_h=5)]])
def test_an_infeasible_window_is_explained_with_its_dates_and_what_came_before_is_kept(units, tmp_path):
    result = engine.solve(rolling(dated([50, 50, 50, 50, 250, 50], units=units), 2))
    assert result.status == "infeasible" and "periods 5-6 (2025-03-01 04:00 to 2025-03-01 05:00)" in result.message
    assert "period 5" in result.problems[-1].message
    assert result.verified and not result.is_whole and output(result, "Cheap") == [50] * 4
    engine.write_report(result, tmp_path / "report.xlsx")
    assert engine.read_report(tmp_path / "report.xlsx").verified


def test_stop_keeps_the_finished_steps_and_the_same_case_goes_on_from_them():
    case, seen, shown = rolling(dated([50, 120, 150, 60]), 1), [], []
    control = Control(seen.append, lambda: any(each.done == 2 for each in seen), shown.append)
    stopped = run_case(case, control)
    assert (stopped.status, stopped.verified, stopped.objective) == ("feasible", True, approx(500 + 2000))
    assert shown[0].verified and "2025-03-01 01:00, about" in " ".join(each.phase for each in seen)
    assert "earlier run" not in engine.solve(apply(case, "units.Dear.linear_cost", "60")).message
    resumed = engine.solve(case)
    assert "The first 2 came from an earlier run" in resumed.message and resumed.objective == approx(6600)
    assert "earlier run" not in engine.solve(case).message


@pytest.mark.slow
def test_a_run_that_is_killed_resumes_and_ends_with_the_same_answer(checks):
    script = (
        "import os, sys, engine; case = engine.read_case(sys.argv[1]).with_values({'step_h': 4, 'lookahead_h': 2});"
        "engine.solve(case, on_progress=lambda progress: progress.done == 2 and os._exit(9))"
    )
    command = [sys.executable, "-c", script, checks / "long_1.xlsx"]
    assert subprocess.run(command, cwd=Path(__file__).parents[3], check=False).returncode == 9
    case = engine.read_case(checks / "long_1.xlsx").with_values({"step_h": 4, "lookahead_h": 2})
    resumed, straight = engine.solve(case), engine.solve(case)
    assert "The first 2 came" in resumed.message and "The first" not in straight.message
    assert resumed.verified and resumed.figures == straight.figures
    for name in straight.tables.keys() - {"windows"}:
        pd.testing.assert_frame_equal(resumed.tables[name], straight.tables[name])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"step_h": 3, "rail_span_periods": 2}, "3 h is not a whole number of rail spans of 2 h"),
        ({"step_h": 2, "lookahead_h": 0.5}, "0.5 h is not a whole number of periods"),
        ({"lookahead_h": 2}, "no effect while step_h is blank"),
        ({"step_h": 2, "risk": "averse"}, "Info-gap needs the whole horizon"),
    ],
)
def test_settings_that_do_not_fit(settings, words):
    assert any(words in problem.message for problem in check(by_rail(settings)))


def test_a_unit_comes_down_in_time_for_an_outage_that_its_window_cannot_see():
    units = [unit("Cheap", 10, ramp_down_mw_h=30, shutdown_mw=20), unit("Dear", 50)]
    outages = [{"kind": "unit", "name": "Cheap", "first": 3, "last": 3}]
    result = rolled(tiny_case([80, 80, 80], units=units, outages=outages), 2)
    assert values(result, "dispatch", "output_mw", unit="Cheap") == approx([20 + 30, 20, 0])

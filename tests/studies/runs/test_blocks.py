"""A rolled run split into blocks."""

import pandas as pd
import pytest
from pytest import approx

import engine
from engine.control import Control
from engine.studies.overrides import apply
from engine.studies.runs.rolling import blocks, run
from engine.studies.runs.single import run_case
from engine.workflows.run import check
from tests.studies.clearing.grid_cases import random_grid_case
from tests.studies.clearing.test_real_grid import CHEAP_AND_DEAR, output
from tests.studies.clearing.tiny_cases import tiny_case, unit
from tests.studies.runs.test_rolling import rolling


@pytest.fixture
def in_this_process(monkeypatch):
    monkeypatch.setattr("engine.parallel.mapping.cores", lambda: 1)


@pytest.fixture
def no_warm_up(monkeypatch, in_this_process):
    monkeypatch.setattr(run, "_WARM_UP_H", 0)


def split(case, step_h, count, lookahead_h=0):
    return apply(rolling(case, step_h, lookahead_h), "blocks", str(count))


def slow_to_stop():
    units = [unit("Cheap", 10), unit("Dear", 50, min_mw=10, min_up_h=3, initial_h=-9)]
    return split(tiny_case([90, 90, 90, 170, 90, 90, 90, 90], units=units), 1, 2)


def test_blocks_are_as_even_as_can_be_and_never_empty():
    assert blocks.split(7, 3) == [range(3), range(3, 5), range(5, 7)]
    assert blocks.split(2, 5) == [range(1), range(1, 2)]


def test_a_join_is_solved_again_until_the_states_meet_and_its_cost_is_told(no_warm_up):
    """The second block does not know that Dear has just started, and must run two more hours at 10 MW, for 40 more."""
    result = engine.solve(slow_to_stop())
    assert result.verified and output(result, "Dear") == approx([0, 0, 0, 70, 10, 10, 0, 0])
    windows = result.table("windows")
    assert windows["block"].tolist() == [1] * 4 + [2] * 4
    assert [bool(each) for each in windows["joining"]] == [False] * 4 + [True] * 3 + [False]
    assert "3 of the windows to be solved again" in result.message and "objective by +800.00" in result.message


def test_a_block_that_warms_up_to_the_true_state_is_taken_as_it_is(in_this_process):
    result = engine.solve(slow_to_stop())
    assert result.verified and result.objective == approx(11_600) and "no window solved again" in result.message


def test_held_decisions_that_would_shed_load_give_way_to_a_free_solve(no_warm_up):
    """The second block counts on Slow at 100 MW, but it has only reached 20, so Dear must start."""
    units = [unit("Slow", 10, ramp_up_mw_h=10, must_run=True), unit("Dear", 50, no_load_cost=1, min_mw=1)]
    result = engine.solve(split(tiny_case([20, 20, 100, 100], {"voll": 1000}, units=units), 2, 2))
    assert result.verified and output(result, "Dear") == approx([0, 0, 70, 60])
    assert result.table("windows")["joining"].tolist() == ["", blocks.FREE]


def test_a_held_window_keeps_the_blocks_decisions_and_claims_no_gap(no_warm_up):
    """The block starts with Dear on, and keeps it on rather than pay for a start. Left free, it would start later."""
    units = [unit("Cheap", 10), unit("Dear", 10.1, min_mw=1, startup_cost=5, initial_h=9)]
    case = tiny_case([0, 0, 0, 0, 50, 50, 50, 150], units=units)
    result = engine.solve(split(case, 4, 2))
    assert result.verified and output(result, "Dear")[4:] == approx([0, 0, 1, 50])
    assert result.table("windows")["joining"][1] == blocks.HELD and pd.isna(result.table("windows")["gap_percent"][1])


def test_a_block_takes_only_its_share_of_an_emission_cap(no_warm_up):
    units = [unit("Coal", 10, emission_linear=1), unit("Dear", 50)]
    result = engine.solve(split(tiny_case([90] * 4, {"emission_cap": 200}, units=units), 1, 2))
    assert result.verified and output(result, "Coal") == approx([50] * 4) and "by +0.00" in result.message


def test_a_case_that_is_infeasible_in_a_later_block_keeps_what_came_before(in_this_process):
    case = tiny_case([50, 50, 50, 250], units=[unit("Cheap", 10, max_mw=300, ramp_up_mw_h=5)])
    result = engine.solve(split(case, 1, 2))
    assert result.status == "infeasible" and result.verified and output(result, "Cheap") == [50] * 3


@pytest.mark.slow
@pytest.mark.parametrize("solves", [2, 6, 9])
def test_stop_keeps_the_first_steps_and_the_run_resumes_to_the_same_answer(no_warm_up, monkeypatch, solves):
    seen, solve = [], blocks.solve_in_time
    for module in (blocks, run):
        monkeypatch.setattr(module, "solve_in_time", lambda *given: (solve(*given), seen.append(1))[0])
    stopped = run_case(slow_to_stop(), Control(cancelled=lambda: len(seen) >= solves))
    assert stopped.verified and not stopped.is_whole and "Solve the same case again" in stopped.message
    seen.clear()
    resumed = engine.solve(slow_to_stop())
    after_stop, straight = len(seen), engine.solve(slow_to_stop())
    assert "earlier run" in resumed.message and after_stop < len(seen) - after_stop
    for name in straight.tables.keys() - {"windows"}:
        pd.testing.assert_frame_equal(resumed.tables[name], straight.tables[name])


@pytest.mark.parametrize("seed", [pytest.param(n, marks=[pytest.mark.slow] * (n >= 2)) for n in range(24)])
def test_joined_blocks_pass_the_verifier_and_never_beat_the_one_piece_optimum(no_warm_up, seed):
    case = apply(random_grid_case(seed), "risk", "neutral")
    span_h = (case.setting("rail_span_periods") or 1) * case.setting("period_hours")
    result = engine.solve(split(case, span_h * (1 + seed % 2), 2 + seed % 3 // 2, span_h * (seed % 3)))
    assert result.violations == []
    if result.is_whole and not case.sheet("scenarios").rows:
        assert result.objective >= engine.solve(case).objective - 1e-3


@pytest.mark.slow
def test_blocks_in_processes_of_their_own_and_with_a_time_limit():
    result = engine.solve(apply(slow_to_stop(), "time_limit_s", "300"))
    assert result.is_whole and result.objective == approx(11_600) and "2 blocks" in result.message


def test_blocks_without_steps_are_warned_of():
    problems = check(tiny_case([50], {"blocks": 2}, units=CHEAP_AND_DEAR))
    assert any("blocks has no effect" in problem.message for problem in problems)

from dataclasses import replace

import pytest

from engine import solve
from engine.studies.overrides import apply
from engine.workflows.compare import compare, input_differences
from tests.studies.clearing.tiny_cases import tiny_case, unit
from tests.workflows.cases import two_buses, two_islands


@pytest.fixture(scope="module")
def runs():
    return {"Cheap rail": solve(two_islands(20)), "Dear rail": solve(two_islands(250))}


def test_inputs_figures_and_routes_stand_side_by_side(runs):
    findings = compare(runs)
    assert findings.tables["Inputs that differ"].to_numpy().tolist() == [["batteries.Best.transport_cost", "20", "250"]]
    figures = findings.tables["Figures"].set_index("Figure")
    assert figures.loc["Objective ($)"].tolist() == pytest.approx([2040, 2400, 360])
    assert figures.loc["Transport cost ($)"].tolist() == pytest.approx([40, 0, -40])
    routes = findings.tables["Outcome"].set_index("Item").loc["Route of Best"]
    assert ["East" in route for route in routes] == [True, False]
    assert findings.plots[0].traces[0].y.tolist() == pytest.approx([360])
    assert "The total cost of Dear rail is $360.00 higher than that of Cheap rail." in findings.conclusion


def test_a_change_within_the_gap_is_said_to_be(runs):
    assert "gap alone" in compare({**runs, "Dear rail": replace(runs["Dear rail"], bound=2000)}).conclusion


def test_a_run_that_failed_verification_shows_no_figures(runs):
    findings = compare({**runs, "Dear rail": replace(runs["Dear rail"], verified=False)})
    assert findings.tables["Figures"]["Dear rail"].isna().all()
    assert "Dear rail has no figures: failed verification" in findings.conclusion


def test_inputs_that_mean_the_same_do_not_differ():
    other = apply(apply(two_buses(period_hours=1), "units.*.min_mw", 0), "units.*.startup_mw", 100)
    other.sheets["lines"].set(0, "limit_mw", " 30.0")
    other.sheets["units"].rows.reverse()
    assert list(input_differences([two_buses(), other])) == []


def test_new_rows_and_changed_profiles_take_one_line_each():
    first = tiny_case([10, 20, 30], units=[unit("G", 1)])
    second = tiny_case([10, 25, 40], {"voll": 900}, units=[unit("G", 1), unit("H", 2)])
    assert dict(input_differences([first, second])) == {
        "voll": ["blank", "900"],
        "profile demand in periods 2-3": ["mean 20, from 10 to 30", "mean 25, from 10 to 40"],
        "units.H": ["absent", "present"],
    }

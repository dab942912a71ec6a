"""Why a unit is on or off, what a journey earned, and what the other choice costs. All worked out by hand."""

import pytest

import engine
from tests.studies.clearing.tiny_cases import battery, buses, solved, tiny_case, unit


def fleet(demand, outages=(), **cells):
    """Mid costs 200 an hour more than Base at its minimum, and saves 60 a MWh against Peak."""
    mid = unit("Mid", 20, min_mw=20, **{"initial_h": -9, **cells})
    return solved(tiny_case(demand, units=[unit("Base", 10), mid, unit("Peak", 80)], outages=outages))


def why(result, period, name="Mid"):
    return engine.analyse(result, "explain_unit", unit=name, period=period).conclusion


def what_if(result, period, name="Mid"):
    findings = engine.analyse(result, "what_if_unit", unit=name, period=period)
    return findings.conclusion, findings.data["loss"]


def test_a_unit_that_earns_and_one_that_would_lose():
    result = fleet([50, 150])
    assert "It earns $1,000.00 more than it costs to run" in why(result, 2, "Base")
    assert "Running in this period would lose at least $200.00" in why(result, 1)
    words, loss = what_if(result, 1)
    assert (
        loss == pytest.approx(200) and "the total cost rises by $200.00" in words and "Mid is on in period 1" in words
    )
    words, loss = what_if(result, 2)
    assert loss == pytest.approx(50 * 60) and "goes from $20.00/MWh to $80.00/MWh" in words


def test_a_minimum_up_time_and_a_start_keep_a_unit_on_at_a_loss():
    words = why(fleet([250, 50, 250], min_up_h=3, startup_cost=500), 2)
    assert "It gives 20.0 MW, its minimum" in words and "It loses $200.00 in this period" in words
    assert f"it earns ${2 * 100 * 60 - 200 - 500:,}.00" in words
    assert "minimum up time of 3 h" in words and "the $500.00 or more that it costs to start again" in words


def test_a_start_that_does_not_pay_keeps_a_unit_off():
    result = fleet([50, 110, 50], startup_cost=7000)
    assert "could earn up to $6,000.00" in why(result, 2) and "no run through this period would pay" in why(result, 2)
    assert "the $7,000.00 that it costs to start" in why(result, 2)


def test_where_prices_alone_do_not_settle_it_the_other_solve_does():
    """Running, Mid takes 10 MW from Peak and 10 MW from Base, which saves 500 and does not repay its start."""
    result = fleet([50, 110, 50], startup_cost=1000)
    assert "could earn up to $5,000.00 after that cost" in why(result, 2) and "do not settle it" in why(result, 2)
    assert what_if(result, 2)[1] == pytest.approx(500)


def test_a_unit_that_the_load_needs_cannot_be_off():
    result = solved(tiny_case([130], units=[unit("Base", 10), unit("Mid", 20, no_load_cost=70)]))
    assert "would leave the load 30.0 MW short" in why(result, 1)
    words, loss = what_if(result, 1)
    assert loss is None and "no schedule can meet the case's limits" in words


def test_the_rules_of_the_case_come_first():
    out = fleet([150], [{"kind": "unit", "name": "Mid"}])
    assert "because of an outage" in why(out, 1) and "cannot be on" in what_if(out, 1)[0]
    assert "off for only 1 h" in why(fleet([150], initial_h=-1, min_down_h=3), 1)
    must = fleet([50], must_run=True)
    assert "must run" in why(must, 1)
    words, loss = what_if(must, 1)
    assert loss == pytest.approx(-200) and "sets a rule aside" in words and "proved within" not in words
    with pytest.raises(engine.CaseError, match="on in period 1 already"):
        engine.analyse(must, "what_if_unit", unit="Mid", status="on")


def test_a_journey_earns_the_spread_and_without_it_the_cost_rises():
    """The train takes 10 MWh from 10 $/MWh to 50, for a fare of 7."""
    case = tiny_case(
        [50, 50, 50],
        buses=buses("AB"),
        units=[unit("Cheap", 10), unit("Dear", 50, "B")],
        loads=[{"name": name, "bus": name, "demand_mw": "demand"} for name in "AB"],
        stations=[{"name": "West", "bus": "A"}, {"name": "East", "bus": "B"}],
        tracks=[{"from_station": "West", "to_station": "East", "travel_h": 1}],
        batteries=[battery("Train", start_station="West", free_end=True, transport_cost=7)],
    )
    result = solved(case)
    findings = engine.analyse(result, "explain_journey")
    assert "from West to East in period 2, with 10.0 MWh on board, at a cost of $7.00" in findings.conclusion
    assert findings.tables["Each journey with its stay"].iloc[:, 1].tolist() == pytest.approx([-100, 493, 393])
    findings = engine.analyse(result, "what_if_journey", period=2)
    assert findings.data["loss"] == pytest.approx(393) and "stays at West instead" in findings.conclusion
    assert result.case.sheet("outages").rows == []


def test_a_case_with_no_train_has_no_journey_to_explain():
    with pytest.raises(engine.CaseError, match="no train"):
        engine.analyse(fleet([50]), "explain_journey")

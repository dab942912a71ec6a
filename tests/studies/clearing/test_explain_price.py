"""Explanations of prices that can be worked out by hand."""

import json
from pathlib import Path

import pytest

import engine
from engine.io.report.reading import read_report
from engine.io.report.writing import write_report
from engine.result import Result
from gui.startup import main
from tests.studies.clearing.tiny_cases import battery, buses, line, solved, tiny_case, unit

CHEAP_AND_DEAR = [unit("Cheap", 10), unit("Dear", 50)]


def why(case, bus="A", period=1, **options):
    """The words, and the change of each named item by period. Every table must add up to the price."""
    result = case if isinstance(case, Result) else solved(case)
    findings = engine.analyse(result, "explain_price", bus=bus, period=period, **options)
    for table in findings.tables.values():
        assert table.iloc[:-1, 1].sum() == pytest.approx(findings.data["price"], abs=1e-4)
    moves = {(move["name"], move["period"]): round(move["change"], 3) for move in findings.data["marginal"]}
    return findings.conclusion, moves, findings


def at_b(demand, settings=None, **tables):
    loads = [{"name": "Town", "bus": "B", "demand_mw": "demand"}]
    units = [unit("Cheap", 10), unit("Dear", 50, "B")]
    return tiny_case(demand, settings, buses=buses("AB"), loads=loads, units=units, **tables)


def test_the_command_explains_the_published_price_at_d(pjm5, capfd):
    assert main(["analyse", "explain_price", str(pjm5), "--option", "bus=D", "--option", "period=1", "--json"]) == 0
    told = json.loads(capfd.readouterr().out)
    assert all(words in told["message"] for words in ("$39.94", "Solitude", "Brighton", "Line DE is full"))
    assert not any(name in told["message"] for name in ("Alta", "Park City", "Sundance"))
    # The shares add up to 1 MWh, and at 30 and 10 $/MWh to the 39.94 that Li and Bo (2010) give.
    assert {move["name"]: round(move["change"], 3) for move in told["marginal"]} == {
        "Solitude": 1.497,
        "Brighton": -0.497,
    }


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"period": 1}, "bus"),
        ({"bus": "Z", "period": 1}, "'Z'"),
        ({"bus": "A"}, "Say which period to explain, from 1 to 2"),
        ({"bus": "A", "period": 0}, "at least 1"),
        ({"bus": "A", "period": 3}, "no period 3. Enter a number from 1 to 2"),
        ({"bus": "A", "period": 1, "stage": "windy"}, "no stage 'windy'. This result has day-ahead"),
    ],
)
def test_a_bad_option_is_named_with_its_cure(options, words):
    with pytest.raises(engine.CaseError, match=words):
        engine.analyse(tiny_case([5, 5], units=CHEAP_AND_DEAR), "explain_price", **options)


def test_a_ramp_makes_a_price_negative_and_holds_cheap_supply_back_later():
    result = solved(tiny_case([40, 80], units=[unit("Base", 10, ramp_up_mw_h=20, must_run=True), unit("Peak", 50)]))
    words, moves, _ = why(result)
    assert moves == {("Base", 1): 1, ("Base", 2): 1, ("Peak", 2): -1}
    assert "is minus $30.00/MWh" in words and "The ramp-up limit of Base ties this price to period 2." in words
    words, moves, _ = why(result, period=2)
    assert moves == {("Peak", 2): 1} and "held back by the ramp-up limit of Base" in words


def test_a_battery_carries_a_price_over_from_the_hour_that_it_charges_in():
    case = tiny_case([50, 105], units=CHEAP_AND_DEAR, batteries=[battery(bus="A", charge_efficiency=0.8)])
    words, moves, _ = why(case, period=2)
    assert moves == {("Cheap", 1): 1.25, ("Store", 1): 1.25, ("Store", 2): 1}
    assert "$12.50/MWh" in words and "The energy stored in Store ties this price to period 1." in words


def test_an_emission_cap_swaps_coal_for_gas():
    units = [unit("Coal", 10, emission_linear=1), unit("Gas", 30, emission_linear=0.5)]
    words, moves, _ = why(tiny_case([100], {"emission_cap": 75}, units=units))
    assert moves == {("Gas", 1): 2, ("Coal", 1): -1} and "shaped by the emission cap" in words


def test_reserve_that_goes_short_is_part_of_the_price():
    reserves = [{"name": "Spin", "requirement_mw": 30, "shortage_price": 15}]
    case = tiny_case(
        [90], units=CHEAP_AND_DEAR, reserves=reserves, reserve_offers=[{"reserve": "Spin", "provider": "Cheap"}]
    )
    words, moves, _ = why(case)
    assert moves == {("Cheap", 1): 1, ("Spin", 1): 1}
    assert "is $25.00/MWh" in words and "the room that Cheap keeps for reserve" in words


def test_a_price_at_a_step_of_the_supply_curve_is_not_unique():
    words, moves, findings = why(tiny_case([100], units=CHEAP_AND_DEAR))
    assert moves == {("Dear", 1): 1} and findings.data["unique"] is False
    assert "not unique: one more MWh would cost $50.00, and one less would save $10.00" in words


def test_where_no_more_can_be_supplied_the_last_mwh_is_explained():
    words, moves, findings = why(tiny_case([200], units=CHEAP_AND_DEAR))
    assert moves == {("Dear", 1): 1} and findings.data["one_more"] is None and "no more can be supplied" in words


def test_twins_are_named_as_a_tie():
    words, moves, findings = why(tiny_case([50], units=[unit("One", 10), unit("Two", 10), unit("Dear", 11)]))
    assert {name for name, _ in moves} | {each["name"] for each in findings.data["stand_ins"]} == {"One", "Two"}
    assert "There is a tie" in words and findings.data["unique"]


def test_a_line_is_named_with_its_contingency_and_what_it_adds():
    lines = [line("AB", limit_mw=100, emergency_mw=60), line("AB") | {"name": "Other"}]
    words, moves, _ = why(at_b([90], {"security": "n-1"}, lines=lines), "A")
    assert moves == {("Cheap", 1): 1}
    assert "Line AB would be full at 60 MW after the loss of Other, which takes off $40.00." in words


def test_an_interface_and_a_link_are_named():
    cut = {"interfaces": [{"name": "Cut", "limit_mw": 30}], "interface_lines": [{"interface": "Cut", "line": "AB"}]}
    assert "Interface Cut is full at 30 MW, which takes off $40.00" in why(at_b([90], lines=[line("AB")], **cut))[0]
    result = solved(at_b([90, 20], links=[{"name": "DC", "from_bus": "A", "to_bus": "B", "limit_mw": 30, "loss": 0.2}]))
    assert "Link DC is full at 30 MW, with B $40.00 dearer than A." in why(result, "B")[0]
    assert why(result, "B", 2)[1] == {("Cheap", 2): 1.25, ("DC", 2): 1.25}


def test_losses_raise_the_share_of_a_far_unit():
    """At a flow of 51.3 MW the marginal loss is m = 2 x 0.1 x 0.513, and the share (1 + m/2) / (1 - m/2)."""
    result = solved(at_b([50], {"losses": True}, lines=[line("AB", resistance_pu=0.1)]))
    assert why(result, "B")[1] == {("Cheap", 1): pytest.approx(1.108, abs=0.01)}
    assert "Losses in the lines take off $1." in why(result, "A")[0]


def test_the_scenario_that_sheds_load_drives_the_price():
    scenarios = [{"name": "Mild", "probability": 0.9}, {"name": "Cold", "probability": 0.1, "load_factor": 1.5}]
    result = solved(tiny_case([80], {"voll": 1000}, units=[unit("Cheap", 10)], scenarios=scenarios))
    words, moves, _ = why(result)
    assert "is $109.00/MWh. Scenario Cold drives it" in words and "makes up $100.00" in words
    assert "in scenario Cold, Town would shed 1.00 MWh more at $1,000.00/MWh" in words
    assert moves == {("Cheap", 1): 1, ("Town", 1): 1}
    assert why(result, stage="mild")[1] == {("Cheap", 1): 1}


def test_relaxed_pricing_is_a_part_of_its_own():
    """Partly on, the unit spreads its 200 an hour over 100 MW."""
    _, _, findings = why(tiny_case([50], {"pricing": "relaxed"}, units=[unit("Only", 10, no_load_cost=200)]))
    assert findings.tables["By what moves"].round(6).to_numpy().tolist()[1:] == [["Relaxed pricing", 2], ["Price", 12]]


def test_a_rolled_step_is_explained_from_its_own_tables_and_says_what_its_look_ahead_adds():
    store = battery(bus="A", charge_efficiency=0.8, initial_mwh=10)
    result = engine.solve(
        tiny_case([105, 50, 50], {"step_h": 1, "lookahead_h": 1}, units=CHEAP_AND_DEAR, batteries=[store])
    )
    words, moves, _ = why(result)
    assert moves == {("Store", 1): 1} and "outside this step of the rolling horizon. They make up $12.50" in words
    assert why(result, period=3)[1] == {("Cheap", 3): 1}


def test_a_ramp_from_the_step_before_is_kept_to():
    units = [unit("Base", 10, ramp_up_mw_h=20, must_run=True), unit("Peak", 50)]
    words, moves, _ = why(engine.solve(tiny_case([40, 80], {"step_h": 1}, units=units)), period=2)
    assert moves == {("Peak", 2): 1} and "held back by the ramp-up limit of Base" in words


def test_nothing_is_named_for_a_price_that_the_schedule_cannot_have():
    result = solved(tiny_case([50], units=CHEAP_AND_DEAR))
    result.tables["prices"][["lmp", "energy"]] = 20.0
    words, moves, _ = why(result)
    assert not moves and "none is named" in words and "Cheap" not in words


def test_the_command_explains_a_report_without_solving_again(tmp_path, capfd, monkeypatch):
    result = solved(at_b([90], lines=[line("AB", limit_mw=60)]))
    write_report(result, path := tmp_path / "report.xlsx")
    monkeypatch.setattr("engine.cli.solving.run_case", pytest.fail)
    assert main(["analyse", "explain_price", str(path), "--option", "bus=A", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["message"] == why(result)[0]


def test_a_report_of_the_first_release_is_explained_and_says_what_it_lacks():
    result = read_report(Path(__file__).parents[2] / "io" / "fixtures" / "report_format_1.xlsx")
    words, moves, _ = why(result, result.table("prices")["bus"][0])
    assert moves and "earlier release" in words
    assert engine.analyse(result, "explain_unit", unit=result.table("commitment")["unit"][0], period=1).conclusion


def test_with_only_the_first_releases_tables_a_full_line_is_read_from_the_flows():
    released = read_report(Path(__file__).parents[2] / "io" / "fixtures" / "report_format_1.xlsx").tables
    result = solved(at_b([90], lines=[line("BA", limit_mw=60)]))
    result.tables = {name: result.tables[name][list(frame)] for name, frame in released.items()}
    words, moves, _ = why(result)
    assert moves == {("Cheap", 1): 1} and "Line BA is full at 60 MW, which takes off $40.00" in words

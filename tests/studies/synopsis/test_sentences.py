import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import engine
from engine.cli.text import result_lines
from engine.result import PERIODS_LEFT
from engine.studies import STUDIES
from engine.studies.synopsis.composing import synopsis_of
from engine.studies.synopsis.declaration import KEY_FIGURES
from tests.studies.aggregator import cases as homes
from tests.studies.battery_bidding import cases as bidding
from tests.studies.capacity_market.cases import three_deep
from tests.studies.clearing.test_charts import ferry
from tests.studies.clearing.tiny_cases import battery, tiny_case, unit
from tests.studies.energy_hub import cases as hubs
from tests.studies.rail_trading import cases as trading
from tests.studies.reactive_market.tiny_cases import ring
from tests.studies.self_schedule import cases as schedules
from tests.studies.synopsis.reading import solved, table, told

pytestmark = pytest.mark.usefixtures("one_core")
CHEAP_AND_DEAR = [unit("Cheap", 10), unit("Dear", 50)]
CASES = {
    "rail_trading": trading.ferry,
    "reactive_market": lambda: ring("cost", real_time=False),
    "battery_bidding": lambda: bidding.random_case(1),
    "energy_hub": lambda: hubs.random_case(1),
    "self_schedule": lambda: schedules.varied(schedules.random_case(1)[0], method="box"),
    "capacity_market": three_deep,
    "aggregator": lambda: homes.random_case(0, size=2),
}


@cache
def result_of(study):
    return ferry() if study == "clearing" else solved(CASES[study]())


def figures(result):
    return {figure.quantity.name: figure.value for figure in synopsis_of(result).figures}


def numbers_in(result, source):
    if source == KEY_FIGURES:
        return list(figures(result).values())
    if source.table not in result.tables:
        return [cell for row in table(result, source.table) for cell in row if isinstance(cell, int | float)]
    rows = result.table(source.table)
    for column, value in source.where:
        rows = rows[rows[column] == value]
    return rows.select_dtypes("number").to_numpy().ravel().tolist()


@pytest.mark.parametrize("study", STUDIES)
def test_every_study_is_told_and_each_amount_is_in_the_table_that_its_sentence_names(study):
    result, traced = result_of(study), 0
    assert synopsis_of(result).happened and synopsis_of(result).limits
    for sentence in (sentence for section in synopsis_of(result).sections for sentence in section.sentences):
        assert all(numbers_in(result, source) for source in sentence.sources), sentence
        cells = np.abs([0, *(cell for source in sentence.sources for cell in numbers_in(result, source))])
        for found in re.findall(r"\$([\d,]+(?:\.\d+)?)|([\d,.]+) (?:MWh|kWh|kW|MW)\b(?! more| less)", sentence.text):
            written = "".join(found).replace(",", "")
            assert (abs(cells - float(written)) <= 0.501 * 10.0 ** -len(written.partition(".")[2])).any(), sentence
            traced += 1
    assert traced >= 3


def test_a_clearing_in_words_by_hand():
    stores = [battery(bus="A", discharge_cost=2)]
    result = solved(tiny_case([50, 150], units=CHEAP_AND_DEAR, batteries=stores))
    assert told(result, "happened") == (
        "Serving 200 MWh over 2 hours costs $3,620. "
        "The price averages $40.00/MWh, and runs from $10.00 in period 1 to $50.00 in period 2."
    )
    assert "Store makes a profit of $380.00: $400.00 from energy, less $20.00 of running costs." in told(result)
    assert "perfect foresight" in told(result, "cautions")


def test_cost_leads_and_welfare_is_shown_only_with_a_tariff():
    plain = solved(tiny_case([50], units=CHEAP_AND_DEAR))
    assert [*figures(plain)] == ["total_cost", "production_cost", "served_mwh", "mean_lmp"]
    assert plain.figures["welfare"] == -500 and plain.figures["transport_cost"] == 0
    assert not synopsis_of(plain).cautions and "easing one would save nothing" in told(plain, "limits")
    loads = [{"name": "Town", "bus": "A", "demand_mw": "demand", "tariff": "T"}]
    valued = solved(tiny_case([50], units=CHEAP_AND_DEAR, loads=loads, tariffs=[{"name": "T", "price": 90}]))
    assert [*figures(valued).items()][:: len(figures(valued)) - 1] == [("total_cost", 500), ("welfare", 4000)]


def test_shed_load_its_penalty_and_make_whole_payments_are_cautions():
    result = solved(
        tiny_case(
            [130, 20],
            {"voll": 1000},
            units=[unit("Only", 10), unit("Idle", 9, max_mw=0, must_run=True, no_load_cost=4)],
        )
    )
    assert told(result, "cautions") == (
        "30 MWh of load is shed. "
        "The total cost includes penalties, which nobody is paid: $30,000 for shed load. They can set prices too. "
        "Prices do not cover every seller's costs: make-whole payments come to $8.00."
    )


def test_a_gap_is_wide_against_the_cost_and_not_against_a_large_constant():
    result = replace(ferry(), objective=-1e9)
    cost = result.figures["total_cost"]
    assert "gap is wide" not in told(replace(result, bound=-1e9 - 0.004 * cost))
    assert "gap is wide" in told(replace(result, bound=-1e9 - 0.006 * cost))


def test_a_rolled_run_and_a_part_of_one_say_so():
    case = tiny_case([50, 50, 500], {"step_h": 1, "emission_cap": 9}, units=CHEAP_AND_DEAR)
    result = engine.solve(case)
    assert result.figures[PERIODS_LEFT] == 1 and "emission cap is not valued" in told(result, "limits")
    assert "covers only the first 2 of 3 periods" in told(result) and "solved in 2 windows" in told(result)


def test_a_result_that_failed_its_check_is_not_put_in_words():
    result = replace(ferry(), verified=False)
    assert not synopsis_of(result).sections and "What happened" not in result_lines(result)


def test_a_route_is_a_timetable():
    result = solved(trading.trading_case({"A": [10, 20, 20, 20], "B": [30, 30, 50, 30]}, [{"transport_cost": 7}]))
    assert table(result, "timetable") == [
        ("T1", "1", "At A", 10, None),
        ("T1", "2", "Travels to B", None, None),
        ("T1", "3", "At B", None, 10),
        ("T1", "4", "Travels to A", None, None),
    ]
    assert "T1 makes a profit of $386.00: $500.00 of sales, less $100.00 for energy, $14.00 for transport." in told(
        result
    )


def test_a_long_route_is_totalled_by_station():
    result = solved(trading.trading_case({"A": [10, 30, 30, 30] * 50, "B": [30, 30, 90, 30] * 50}))
    assert table(result, "timetable") == [("T1", "A", 50, 50, 500, 0), ("T1", "B", 50, 50, 0, 500)]
    assert "T1 makes 100 journeys." in told(result)


def test_of_many_batteries_the_best_and_the_worst_are_told():
    stores = [battery(f"S{n}", bus="A", energy_mwh=n) for n in range(1, 8)]
    words = told(solved(tiny_case([20, 190], units=CHEAP_AND_DEAR, batteries=stores)), "earnings")
    assert re.findall(r"S\d|Another \d", words) == ["S7", "S6", "S5", "Another 3", "S1"]


def test_a_hubs_battery_and_a_price_taker_are_valued_at_the_clearing_prices():
    store = {"name": "Store", "energy_mwh": 5, "charge_mw": 5, "discharge_mw": 5}
    assert "Store makes a profit of $200.00" in told(
        solved(hubs.hub_case([20, 150], hub_chp=[], hub_batteries=[store]))
    )
    prices = result_of("reactive_market").table("voltages").query("bus == 'C'")
    paid = 5 * prices["energy_price"].sum() + 3 * prices["reactive_price"].sum()
    assert f"Battery is paid ${paid:,.2f}" in told(result_of("reactive_market"))


def test_tables_that_were_sorted_in_excel_are_told_alike():
    result = result_of("rail_trading")
    tables = {name: frame[::-1].reset_index(drop=True) for name, frame in result.tables.items()}
    assert synopsis_of(replace(result, tables=tables)) == synopsis_of(result)


def test_released_reports_are_told_without_the_later_tables():
    first = engine.read_report(Path(__file__).parents[2] / "io" / "fixtures" / "report_format_1.xlsx")
    assert first.verified and told(first, "happened").startswith("Serving")
    hub = result_of("energy_hub")
    released = replace(hub, tables={name: frame for name, frame in hub.tables.items() if name != "limit_values"})
    assert STUDIES["energy_hub"].verify(engine.workflows.run.inputs_of(hub.case), released) == []
    assert "from an earlier release" in told(released, "limits")


def test_a_fault_in_the_wording_leaves_the_figures():
    result = replace(ferry(), tables={})
    assert "could not put this result in words" in told(result) and figures(result)


def test_the_command_line_gives_the_sentences_then_the_costs():
    text = " ".join(" ".join(result_lines(result_of("rail_trading"))).split())
    order = [
        "What happened",
        "[Profit by battery]",
        "Profit before capital cost ($) 386.00",
        "Travels to B",
        "Objective",
    ]
    assert sorted(order, key=text.index) == order and "->" not in text and "Battery wear" not in text

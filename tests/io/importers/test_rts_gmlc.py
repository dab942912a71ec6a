from datetime import datetime

import pytest

from engine.case.problems import CaseError
from engine.io.opening import read_case
from engine.workflows.run import solve
from tests.io.importers.samples import RTS, named, rows, warned, write, write_rts


def test_a_unit_by_hand(tmp_path):
    # Fuel is 240, 560 and 960 MMBTU at 20, 60 and 100 MW, at 2 each, and upkeep is 1 per MWh.
    case = read_case(write_rts(tmp_path))
    (unit,) = rows(case, "units")
    assert (unit["heat_rate"], rows(case, "fuels")) == (9.6, [{"name": unit["fuel"], "price": 2}])
    blocks = {offer["up_to_mw"]: offer["price"] + 2 * 9.6 for offer in rows(case, "offers")}
    assert blocks == pytest.approx({60: 17, 100: 21})
    assert (unit["no_load_cost"], unit["ramp_up_mw_h"]) == pytest.approx((500 - 17 * 20, 60))
    assert unit["emission_linear"] == pytest.approx(9 * 200 / 2204.6226)
    assert [(tier["off_h"], tier["cost"]) for tier in rows(case, "startup_costs")] == [(4, 405), (12, 605)]


def test_with_no_day_the_first_is_taken_and_said(tmp_path):
    case = read_case(write_rts(tmp_path))
    assert case.sheet("profiles").get(0, "period") == datetime(2020, 1, 1)
    assert "the first was taken: 2020-01-01" in warned(case)
    assert "reserves.csv holds for: Spin_Up_R1 and Reg_Up" in warned(case)


@pytest.mark.parametrize("day", ["2020-01-02", datetime(2020, 1, 2), "2.1.2020"])
def test_a_chosen_day(tmp_path, day):
    case = read_case(write_rts(tmp_path), day=day)
    assert [load["scale"] for load in named(case, "loads").values()] == [0.75, 0.25]
    assert case.sheet("profiles").column("Area 1 load") == [80] * 12 + [90] * 12
    assert "No day" not in warned(case)


def test_cost_is_the_one_worked_by_hand(tmp_path):
    result = solve(read_case(write_rts(tmp_path), day="2020-01-02"))
    assert result.verified
    assert result.objective == pytest.approx(12 * (1180 + 21 * 10) + 12 * (1180 + 21 * 20))


@pytest.mark.parametrize(
    "start", ["", "RTS_Data", "RTS_Data/SourceData/bus.csv", "RTS_Data/timeseries_data_files/Any/DAY_AHEAD_wind.csv"]
)
def test_the_repository_layout_from_any_of_its_places(tmp_path, start):
    for name, text in RTS.items():
        write(tmp_path / "RTS_Data" / ("timeseries_data_files/Any" if "DAY" in name else "SourceData"), name, text)
    assert list(named(read_case(tmp_path / start), "renewables")) == ["2_WIND"]


def test_hourly_reserve_series_are_used_where_they_exist(tmp_path):
    pointer = "\nDAY_AHEAD,Reserve,Spin_Up_R1,Requirement,1,../x/spin.csv"
    write(write_rts(tmp_path), "timeseries_pointers.csv", RTS["timeseries_pointers.csv"] + pointer)
    hours = ",".join(map(str, range(1, 25)))
    write(tmp_path, "spin.csv", f"Year,Month,Day,{hours}\n2020,1,1,{hours}")
    assert read_case(tmp_path).sheet("profiles").column("Spin_Up_R1") == list(range(1, 25))


def test_reserves_go_by_region_and_category_and_a_link_carries_over(tmp_path):
    header = "Reserve Product,Timeframe (sec),Requirement (MW),Eligible Regions,Eligible Device SubCategories,Direction"
    products = ['Near,600,3,"(1,2)","(STEAM,WIND)",Up', "Far,300,0,2,(STEAM),Down", "Gas,300,0,1,(Gas CT),Up"]
    write(write_rts(tmp_path), "reserves.csv", "\n".join([header, *products]))
    write(tmp_path, "dc_branch.csv", "UID,From Bus,To Bus,MW Load\nDC1,1,2,100")
    case = read_case(tmp_path)
    assert [(row["direction"], row["minutes"]) for row in rows(case, "reserves")] == [
        ("up", 10),
        ("down", 5),
        ("up", 5),
    ]
    assert rows(case, "reserve_offers") == [{"reserve": "Near", "provider": "1_STEAM"}]
    assert "the tables allow: WIND" in warned(case)
    assert rows(case, "links") == [{"name": "DC1", "from_bus": "1", "to_bus": "2", "limit_mw": 100}]


@pytest.mark.slow
def test_the_published_tables_carry_over(shared_data):
    case = read_case(shared_data / "rts_gmlc", day="2020-07-06")
    assert [len(rows(case, sheet)) for sheet in ("links", "fuels", "reserves")] == [1, 4, 7]
    assert all(isinstance(product["requirement_mw"], str) for product in rows(case, "reserves"))
    assert "taken from the folder rts_gmlc_more" in warned(case)
    assert {unit["technology"] for unit in rows(case, "units")} == {
        "Coal",
        "Gas CC",
        "Gas CT",
        "Nuclear",
        "Oil CT",
        "Oil ST",
    }
    first_area = {offer["provider"][0] for offer in rows(case, "reserve_offers") if offer["reserve"] == "Spin_Up_R1"}
    assert first_area == {"1"}


def test_faults_are_named(tmp_path):
    write_rts(tmp_path)
    with pytest.raises(CaseError, match="runs from 2020-01-01 to 2020-01-02 and lacks 2021-05-05"):
        read_case(tmp_path, day="2021-05-05")
    with pytest.raises(CaseError, match="year-month-day"):
        read_case(tmp_path, day="01/02/2020")
    (tmp_path / "DAY_AHEAD_wind.csv").unlink()
    with pytest.raises(CaseError, match=r"DAY_AHEAD_wind\.csv, which holds the PMax MW of 2_WIND, is missing"):
        read_case(tmp_path)
    write(tmp_path, "branch.csv", RTS["branch.csv"].replace("0.1", "x"))
    with pytest.raises(CaseError, match=r"branch\.csv, row 2: 'X' holds x"):
        read_case(tmp_path)
